#pragma once

// Small documents that use all that the readers of FMI's and SSP's XML look at.

#include <string>
#include <string_view>
#include <vector>

namespace fuzz::description {

inline constexpr std::string_view fmi2 = R"(<?xml version='1.0' encoding='ISO-8859-1'?>
<fmiModelDescription fmiVersion='2.0' modelName='m' guid='1' numberOfEventIndicators='1'>
<ModelExchange modelIdentifier='m'/><CoSimulation modelIdentifier='m' canGetAndSetFMUstate='1'/>
<UnitDefinitions><Unit name='C'><BaseUnit K='1' offset='273.15'/>
<DisplayUnit name='F' factor='1.8' offset='32'/></Unit><Unit name='m'/></UnitDefinitions>
<TypeDefinitions><SimpleType name='T'><Real unit='C' relativeQuantity='true'/></SimpleType>
</TypeDefinitions><DefaultExperiment stopTime='+2.5E0' stepSize='0.1'/><ModelVariables>
<ScalarVariable name='a[1]' valueReference='0' causality='input'><Real declaredType='T' start='1'/>
</ScalarVariable><ScalarVariable name='y' valueReference='1' causality='output'>
<Real unit='m' derivative='1'/></ScalarVariable>
<ScalarVariable name='s' valueReference='0' causality='parameter' variability='fixed'>
<String start='a b'/></ScalarVariable></ModelVariables><ModelStructure>
<Outputs><Unknown index='2' dependencies='1 3'/></Outputs>
<Derivatives><Unknown index='2'/></Derivatives></ModelStructure></fmiModelDescription>)";

inline constexpr std::string_view fmi3 = R"(<fmiModelDescription fmiVersion='3.0' modelName='m'>
<CoSimulation modelIdentifier='m' hasEventMode='true' fixedInternalStepSize='0.1'/>
<TypeDefinitions><Float32Type name='T' unit='km/h'/></TypeDefinitions><ModelVariables>
<Float32 name='a.v' valueReference='7' causality='output' clocks='5' declaredType='T'>
<Dimension start='2'/><Dimension valueReference='9'/><Alias name='v'/></Float32>
<UInt64 name='n' valueReference='9' causality='structuralParameter' start='3'/>
<String name='s' valueReference='1' causality='input'>
<Dimension start='2'/><Start value='a b'/><Start value=''/></String>
<Float64 name='d' valueReference='2' derivative='7' initial='exact' start='1'/>
<Clock name='tick' valueReference='5' intervalVariability='constant'/></ModelVariables>
<ModelStructure><Output valueReference='7' dependencies='1'/></ModelStructure>
</fmiModelDescription>)";

inline constexpr std::string_view parameter_set = R"(<ParameterSet version='1.0'><Parameters>
<Parameter name='k'><Real value='3' unit='km'/></Parameter>
<Parameter name='n'><Integer value='1'/></Parameter>
<Parameter name='e'><Enumeration value='on'/></Parameter>
<Parameter name='h'><Binary value='0aFF'/></Parameter></Parameters></ParameterSet>)";

inline constexpr std::string_view nested_system = R"(<System name='top'><Elements>
<Component name='a' source='m' implementation='ModelExchange'><Connectors>
<Connector name='y' kind='output'><Real unit='h'/></Connector></Connectors></Component>
<System name='g'><Connectors><Connector name='u' kind='input'/>
<Connector name='k' kind='parameter'/></Connectors>
<ParameterBindings><ParameterBinding source='./a%2Essv'/></ParameterBindings>
<Elements><Component name='b' source='m'><Connectors><Connector name='k' kind='parameter'/>
<Connector name='u' kind='input'><Real unit='m'/></Connector></Connectors></Component></Elements>
<Connections><Connection startConnector='u' endElement='b' endConnector='u'/>
<Connection startConnector='k' endElement='b' endConnector='k'/></Connections></System></Elements>
<Connections><Connection startElement='a' startConnector='y' endElement='g' endConnector='u'>
<LinearTransformation factor='2' offset='1'/></Connection></Connections></System>
<Units><Unit name='h'><BaseUnit m='1' factor='100'/></Unit></Units>
<DefaultExperiment stopTime='9'><Annotations><Annotation type='com.opensimulationplatform'>
<Algorithm><FixedStepAlgorithm baseStepSize='1'/></Algorithm></Annotation></Annotations>
</DefaultExperiment>)";

inline constexpr std::string_view mapping = R"(<ParameterMapping><ParameterMapping>
<MappingEntry source='_k' target='k'><LinearTransformation factor='2'/></MappingEntry>
<MappingEntry source='_n' target='n'><IntegerMappingTransformation>
<MapEntry source='1' target='7'/></IntegerMappingTransformation></MappingEntry>
</ParameterMapping></ParameterMapping>)";

inline std::vector<std::string> samples() {
    using std::string;
    const auto document = [](std::string_view body) {
        return "<SystemStructureDescription version='1.0'>" + string(body) +
               "</SystemStructureDescription>";
    };
    return {string(fmi2), string(fmi3), document(nested_system),
            document("<System name='s'><Elements><Component name='a' source='m'><ParameterBindings>"
                     "<ParameterBinding source='a.ssv' sourceBase='component'/>"
                     "<ParameterBinding prefix='_'><ParameterValues>" +
                     string(parameter_set) + "</ParameterValues>" + string(mapping) +
                     "</ParameterBinding></ParameterBindings></Component></Elements></System>")};
}

inline std::vector<std::string> words() {
    // clang-format off
    return {"<", "/>", "'", "&#10;", "&#0;", "&amp;", "<!--", "x:", "\xE4", "%2F", "../", "file:/",
            "-1", "0", "2147483647", "-2147483648", "4294967295", "18446744073709551615", "1e308",
            "1e-320", "nan", "INF", "true", "input", "output", "parameter", "calculatedParameter",
            "independent", "constant", "discrete", "tunable", "approx", "Boolean", "Enumeration",
            "Integer", "Int8", "Binary", "rad", "Hz", "degF", " start='1'", " inverse='1'",
            " kg='2147483647'", " suppressUnitConversion='1'", " prefix='g.'", "<Annotations/>",
            "<Dimension start='65536'/>", "<Alias name='n'/>", "<Implementation/>",
            "<ScheduledExecution/>", "<Parameter name='b'><Boolean value='1'/></Parameter>",
            "<Parameter name='g.b.k'><String value=''/></Parameter>",
            "<Connector name='p' kind='output'/>",
            "<Connection startConnector='u' endConnector='p'/>",
            "<EnumerationMappingTransformation/>"};
    // clang-format on
}

}  // namespace fuzz::description
