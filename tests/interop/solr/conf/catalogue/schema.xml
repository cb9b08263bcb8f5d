<!-- Hyrax's field types, without the copies to a suggester that would slow Solr's indexing. -->
<schema name="catalogue" version="1.6" xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="types.xml"/>
  <!-- Written by the launcher. -->
  <xi:include href="suffixes.xml"/>

  <uniqueKey>id</uniqueKey>
  <field name="id" type="string" required="true"/>
  <field name="_version_" type="long" indexed="false" stored="false"/>
</schema>
