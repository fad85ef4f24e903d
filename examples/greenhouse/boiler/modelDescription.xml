<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="boiler" guid="greybox-boiler-1"
                     description="A gas boiler and the pipes that it heats" license="MIT">
  <CoSimulation modelIdentifier="boiler" canHandleVariableCommunicationStepSize="true"
                canNotUseMemoryManagementFunctions="true"/>
  <UnitDefinitions>
    <Unit name="K"><BaseUnit K="1"/></Unit>
    <Unit name="W"><BaseUnit kg="1" m="2" s="-3"/></Unit>
    <Unit name="kWh"><BaseUnit kg="1" m="2" s="-2" factor="3600000"/></Unit>
  </UnitDefinitions>
  <DefaultExperiment startTime="0" stopTime="3600" stepSize="20"/>
  <ModelVariables>
    <ScalarVariable name="burner" valueReference="0" causality="input" variability="discrete">
      <Boolean start="false"/>
    </ScalarVariable>
    <ScalarVariable name="air" valueReference="0" causality="input"
                    description="The temperature around the pipes">
      <Real unit="K" start="290.15"/>
    </ScalarVariable>
    <ScalarVariable name="water" valueReference="1" causality="output" initial="exact">
      <Real unit="K" start="290.15"/>
    </ScalarVariable>
    <ScalarVariable name="heat" valueReference="2" causality="output" initial="exact"
                    description="What the pipes gave off, as the mean over the last step">
      <Real unit="W" start="0"/>
    </ScalarVariable>
    <ScalarVariable name="fuel" valueReference="3" causality="output" initial="exact"
                    description="What has been burnt so far">
      <Real unit="kWh" start="0"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="3" dependencies=""/>
      <Unknown index="4" dependencies=""/>
      <Unknown index="5" dependencies=""/>
    </Outputs>
  </ModelStructure>
</fmiModelDescription>
