<!-- A collection that only Stackgate writes. It analyses text and encodes values itself. -->
<schema name="stackgate" version="1.6">
  <fieldType name="term" class="solr.StrField" stored="false" multiValued="true" uninvertible="false"/>
  <fieldType name="value" class="solr.StrField" stored="false" multiValued="true" docValues="true"
             useDocValuesAsStored="false" sortMissingLast="true"/>
  <fieldType name="number" class="solr.LongPointField" stored="false" docValues="true"/>
  <fieldType name="json" class="solr.StrField" indexed="false" uninvertible="false"/>
  <!-- Spaces part the words, and U+0001 the forms of one word. -->
  <fieldType name="words" class="solr.TextField" stored="false" multiValued="true" uninvertible="false"
             positionIncrementGap="100">
    <analyzer type="index">
      <tokenizer name="whitespace" maxTokenLen="2000"/>
      <filter name="patternCaptureGroup" pattern="([^\x01]+)" preserve_original="false"/>
    </analyzer>
    <analyzer type="query">
      <tokenizer name="whitespace" maxTokenLen="2000"/>
    </analyzer>
  </fieldType>

  <uniqueKey>id</uniqueKey>
  <field name="id" type="value" stored="true" multiValued="false" required="true"/>
  <field name="_root_" type="value" multiValued="false" docValues="false" uninvertible="false"/>
  <field name="_version_" type="number" indexed="false"/>

  <field name="sg_id" type="value" stored="true" multiValued="false"/>
  <field name="sg_state" type="json"/>
  <field name="sg_record" type="json"/>
  <field name="sg_body" type="json"/>
  <field name="sg_bulky" type="json"/>
  <field name="sg_marks" type="term"/>
  <field name="sg_write" type="number" stored="true"/>
  <field name="sg_hub" type="number"/>
  <field name="sg_turns" type="number" multiValued="true" docValues="false"/>
  <field name="sg_from" type="number" docValues="false"/>
  <field name="sg_until" type="number" docValues="false"/>

  <dynamicField name="a_*" type="value"/>
  <dynamicField name="v_*" type="value"/>
  <dynamicField name="w_*" type="words"/>
</schema>
