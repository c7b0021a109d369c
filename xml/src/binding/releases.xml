<?xml version="1.0" encoding="UTF-8"?>
<!-- What reading and writing need to know about IFC's releases, besides their EXPRESS. -->
<releases>
  <!--
    A file is of the first release that has one of its `hints` in a namespace or a schema's address.
    A model is written with the namespace and the configuration of the release that its schema is called by.
    Its XSD has a type but no element for the entities in `no-element`.
  -->
  <release label="IFC4X3_ADD2" hints="ifc4/3/add2 ifc4x3_add2 ifc4x3/add2" configuration="attributes"
           namespace="https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2" no-element="IfcMirroredProfileDef"/>
  <release label="IFC4X3" hints="ifc4x3 ifc4/3 ifc4_3"/>
  <release label="IFC4X2" hints="ifc4x2 ifc4/2 ifc4_2"/>
  <release label="IFC4X1" hints="ifc4x1 ifc4/1 ifc4_1" configuration="attributes"
           namespace="http://www.buildingsmart-tech.org/ifc/IFC4x1/final"/>
  <release label="IFC2X3" hints="ifc2x3" configuration="elements"
           namespace="http://www.iai-tech.org/ifcXML/IFC2x3/FINAL"/>
  <release label="IFC2X2_FINAL" hints="ifc2x2"/>
  <release label="IFC4" hints="ifc4 ifc2x4 ifcxml4" configuration="attributes"
           namespace="http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1"/>

  <configuration id="elements">
    <option concrete-attribute="attribute-tag" entity-attribute="double-tag"/>
    <schema embed-schema-items="false"><namespace prefix="ifc"/></schema>
  </configuration>

  <configuration id="attributes">
    <schema><namespace prefix="ifc"/></schema>
    <uosElement name="ifcXML"/>

    <!-- Lists that are not flat. -->
    <entity select="IfcClassification"><attribute select="ReferenceTokens" exp-attribute="double-tag"/></entity>
    <entity select="IfcIndexedPolygonalFaceWithVoids"><attribute select="InnerCoordIndices" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcPostalAddress"><attribute select="AddressLines" exp-attribute="double-tag"/></entity>
    <entity select="IfcRationalBSplineSurfaceWithKnots"><attribute select="WeightsData" exp-attribute="double-tag"/></entity>
    <entity select="IfcStructuralLoadConfiguration"><attribute select="Locations" exp-attribute="double-tag"/></entity>
    <entity select="IfcTextStyleFontModel"><attribute select="FontFamily" exp-attribute="double-tag"/></entity>

    <!-- Inverses that hold any number of instances. -->
    <entity select="IfcClassification IfcClassificationReference"><inverse select="HasReferences" keep="true"/></entity>
    <entity select="IfcContext"><inverse select="IsDefinedBy Declares" keep="true"/></entity>
    <entity select="IfcGeometricRepresentationContext"><inverse select="HasSubContexts" keep="true"/></entity>
    <entity select="IfcMaterialDefinition IfcProfileDef"><inverse select="HasProperties" keep="true"/></entity>
    <entity select="IfcObject"><inverse select="IsDefinedBy" keep="true"/></entity>
    <entity select="IfcObjectDefinition"><inverse select="IsNestedBy IsDecomposedBy" keep="true"/></entity>
    <entity select="IfcProductDefinitionShape"><inverse select="HasShapeAspects" keep="true"/></entity>
    <entity select="IfcSpatialElement"><inverse select="ContainsElements ReferencesElements" keep="true"/></entity>
    <entity select="IfcTessellatedFaceSet"><inverse select="HasTextures" keep="true"/></entity>

    <!-- Inverses whose element is one instance. -->
    <entity select="IfcElement"><inverse select="HasProjections HasOpenings" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcGeometricRepresentationContext"><inverse select="HasCoordinateOperation" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcMaterial"><inverse select="HasRepresentation" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcObject"><inverse select="IsDeclaredBy IsTypedBy" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcOpeningElement"><inverse select="HasFillings" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcRepresentationItem"><inverse select="StyledByItem" exp-attribute="attribute-tag"/></entity>
    <entity select="IfcTessellatedFaceSet"><inverse select="HasColours" exp-attribute="attribute-tag"/></entity>

    <!-- The attributes that those inverses stand for. -->
    <entity select="IfcClassificationReference"><attribute select="ReferencedSource" keep="false"/></entity>
    <entity select="IfcCoordinateOperation"><attribute select="SourceCRS" keep="false"/></entity>
    <entity select="IfcGeometricRepresentationSubContext"><attribute select="ParentContext" keep="false"/></entity>
    <entity select="IfcIndexedColourMap IfcIndexedTextureMap"><attribute select="MappedTo" keep="false"/></entity>
    <entity select="IfcMaterialDefinitionRepresentation"><attribute select="RepresentedMaterial" keep="false"/></entity>
    <entity select="IfcMaterialProperties"><attribute select="Material" keep="false"/></entity>
    <entity select="IfcProfileProperties"><attribute select="ProfileDefinition" keep="false"/></entity>
    <entity select="IfcRelAggregates IfcRelNests IfcRelDefinesByObject"><attribute select="RelatingObject" keep="false"/></entity>
    <entity select="IfcRelContainedInSpatialStructure IfcRelReferencedInSpatialStructure">
      <attribute select="RelatingStructure" keep="false"/>
    </entity>
    <entity select="IfcRelDeclares"><attribute select="RelatingContext" keep="false"/></entity>
    <entity select="IfcRelDefinesByProperties IfcRelDefinesByType"><attribute select="RelatedObjects" keep="false"/></entity>
    <entity select="IfcRelFillsElement"><attribute select="RelatingOpeningElement" keep="false"/></entity>
    <entity select="IfcRelProjectsElement"><attribute select="RelatingElement" keep="false"/></entity>
    <entity select="IfcRelVoidsElement"><attribute select="RelatingBuildingElement" keep="false"/></entity>
    <entity select="IfcShapeAspect"><attribute select="PartOfProductDefinitionShape" keep="false"/></entity>
    <entity select="IfcStyledItem"><attribute select="Item" keep="false"/></entity>
  </configuration>

  <!-- Inverses that a door schema leaves out, and the attribute that each stands for. -->
  <inverse select="AdheresToElement" for="IfcRelAdheresToElement.RelatedSurfaceFeatures"/>
  <inverse select="ApprovedObjects" for="IfcRelAssociatesApproval.RelatingApproval"/>
  <inverse select="ClassificationForObjects ClassificationRefForObjects" for="IfcRelAssociatesClassification.RelatingClassification"/>
  <inverse select="Controls" for="IfcRelAssignsToControl.RelatingControl"/>
  <inverse select="Covers CoversElements" for="IfcRelCoversBldgElements.RelatedCoverings"/>
  <inverse select="Defines" for="IfcRelDefinesByTemplate.RelatingTemplate"/>
  <inverse select="DocumentInfoForObjects DocumentRefForObjects" for="IfcRelAssociatesDocument.RelatingDocument"/>
  <inverse select="HasDocumentReferences" for="IfcDocumentReference.ReferencedDocument"/>
  <inverse select="HasLibraryReferences" for="IfcLibraryReference.ReferencedLibrary"/>
  <inverse select="HasReferences" for="IfcClassificationReference.ReferencedSource"/>
  <inverse select="HasShapeAspects" for="IfcShapeAspect.PartOfProductDefinitionShape"/>
  <inverse select="IsActingUpon" for="IfcRelAssignsToActor.RelatingActor"/>
  <inverse select="IsGroupedBy" for="IfcRelAssignsToGroup.RelatingGroup"/>
  <inverse select="LibraryInfoForObjects LibraryRefForObjects" for="IfcRelAssociatesLibrary.RelatingLibrary"/>
  <inverse select="OperatesOn" for="IfcRelAssignsToProcess.RelatingProcess"/>
  <inverse select="Positions" for="IfcRelPositions.RelatingPositioningElement"/>
  <inverse select="RepresentationsInContext" for="IfcRepresentation.ContextOfItems"/>
  <inverse select="ResourceOf" for="IfcRelAssignsToResource.RelatingResource"/>

  <!--
    The first parameters of entities that a door schema leaves out, and that the door view reads by position.
    After a colon stands an entity, REAL, LIST, or the length of the inner lists. `|` joins names for one position.
    The outline without entities is for whatever has a GlobalId.
  -->
  <outline>GlobalId OwnerHistory:IfcOwnerHistory Name Description ObjectType|ApplicableOccurrence
    ObjectPlacement|HasPropertySets:LIST Representation|RepresentationMaps:LIST</outline>
  <outline entities="IfcProductDefinitionShape">Name Description Representations:LIST</outline>
  <outline entities="IfcShapeRepresentation">ContextOfItems RepresentationIdentifier RepresentationType Items:LIST</outline>
  <outline entities="IfcRepresentationMap">MappingOrigin MappedRepresentation</outline>
  <outline entities="IfcMappedItem">MappingSource:IfcRepresentationMap MappingTarget</outline>
  <outline entities="IfcCartesianTransformationOperator3D IfcCartesianTransformationOperator3DnonUniform">
    Axis1:IfcDirection Axis2:IfcDirection LocalOrigin:IfcCartesianPoint Scale:REAL Axis3:IfcDirection Scale2:REAL Scale3:REAL
  </outline>
  <outline entities="IfcExtrudedAreaSolid">SweptArea Position:IfcAxis2Placement3D ExtrudedDirection:IfcDirection Depth:REAL</outline>
  <outline entities="IfcBoundingBox">Corner:IfcCartesianPoint XDim:REAL YDim:REAL ZDim:REAL</outline>
  <outline entities="IfcRectangleProfileDef">ProfileType ProfileName Position:IfcAxis2Placement2D XDim:REAL YDim:REAL</outline>
  <outline entities="IfcArbitraryClosedProfileDef">ProfileType ProfileName OuterCurve</outline>
  <outline entities="IfcPolyline">Points:LIST</outline>
  <outline entities="IfcIndexedPolyCurve">Points Segments:LIST</outline>
  <outline entities="IfcPolygonalFaceSet IfcTriangulatedFaceSet">Coordinates:IfcCartesianPointList3D</outline>
  <outline entities="IfcCartesianPointList2D">CoordList:2</outline>
  <outline entities="IfcCartesianPointList3D">CoordList:3</outline>
</releases>
