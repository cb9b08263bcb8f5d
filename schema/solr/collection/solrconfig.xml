<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>

  <updateHandler>
    <!-- A write is on disk before it is acknowledged. -->
    <updateLog><str name="syncLevel">fsync</str></updateLog>
    <autoCommit><maxTime>60000</maxTime><openSearcher>false</openSearcher></autoCommit>
    <!-- Each write commits for itself. This is for a replica that missed the commit. -->
    <autoSoftCommit><maxTime>1000</maxTime></autoSoftCommit>
  </updateHandler>

  <query>
    <!-- Warming would make each revocation wait. -->
    <filterCache maxRamMB="${stackgate.filterCacheMegabytes:256}" autowarmCount="0"/>
    <cache name="perSegFilter" size="10" autowarmCount="10" regenerator="solr.NoOpRegenerator"/>
    <enableLazyFieldLoading>true</enableLazyFieldLoading>
  </query>

  <requestDispatcher><httpCaching never304="true"/></requestDispatcher>
  <requestHandler name="/select" class="solr.SearchHandler">
    <arr name="components"><str>query</str><str>facet_module</str></arr>
  </requestHandler>
</config>
