<?xml version="1.0" encoding="UTF-8"?>
<configuration id="shop">
  <schema targetNamespace="urn:example:shop"><namespace prefix="shop" alias="urn:example:shop"/></schema>
  <uosElement name="stock"/>
  <entity select="item">
    <inverse select="shelves" exp-attribute="double-tag"/>
    <inverse select="offers" exp-attribute="attribute-tag"/>
  </entity>
  <entity select="shelving"><attribute select="items" keep="false"/></entity>
  <entity select="offer"><attribute select="subject" keep="false"/></entity>
  <entity select="drawing"><attribute select="points" exp-attribute="double-tag"/></entity>
</configuration>
