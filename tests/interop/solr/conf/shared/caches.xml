<!-- The stock configurations have no caches. This one changes no answer. -->
<query>
  <filterCache size="${oracle.filterCacheSize:512}" autowarmCount="0"/>
</query>
