<!-- For the benchmark: every cache but that of whole results, and no component that it does not use. -->
<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>
  <indexConfig><ramBufferSizeMB>256</ramBufferSizeMB></indexConfig>
  <updateHandler>
    <updateLog/>
    <autoCommit><maxTime>15000</maxTime><openSearcher>false</openSearcher></autoCommit>
  </updateHandler>
  <query>
    <filterCache size="512" autowarmCount="0"/>
    <documentCache size="4096" autowarmCount="0"/>
    <enableLazyFieldLoading>true</enableLazyFieldLoading>
  </query>
  <requestHandler name="/select" class="solr.SearchHandler">
    <arr name="components"><str>query</str><str>facet</str><str>facet_module</str></arr>
  </requestHandler>
</config>
