#include <array>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/read_description.hpp>

#include <fuzz/description.hpp>
#include <fuzz/mutations.hpp>
#include "support/catch.hpp"
#include "support/sanitizer.hpp"
#include "support/shared_data.hpp"

namespace {

using namespace greybox::fmi;
using detail::Xml;
using support::contains;
using Indices = std::vector<std::size_t>;
using Words = std::vector<std::string>;

std::string document(const std::string& version, const std::string& body) {
    return "<fmiModelDescription fmiVersion='" + version + "' modelName='m'>\n" + body +
           "</fmiModelDescription>";
}

Description parse(const std::string& bytes) {
    return detail::parse_description(Xml{bytes, "m.xml"});
}

Description model(const std::string& version, const std::string& variables,
                  const std::string& rest = "") {
    return parse(document(version, "<ModelVariables>" + variables + "</ModelVariables>" + rest));
}

std::string letters(const std::optional<Capabilities>& can) {
    if (!can) return "-";
    const std::array flags{can->gets_and_sets_state,  can->variable_step, can->once_per_process,
                           can->needs_execution_tool, can->event_mode,    can->early_return,
                           can->needs_completed_step};
    std::string text;
    for (std::size_t i = 0; i < flags.size(); ++i) {
        if (flags[i]) text += "svoterc"[i];
    }
    return text;
}

double convert(double value, const Unit& from, const Unit& to, bool relative = false) {
    const detail::Scale scale = detail::conversion(from, to, relative);
    return scale.factor * value + scale.offset;
}

}  // namespace

TEST_CASE("real descriptions agree with what Python's ElementTree finds in them") {
    const auto folder = support::shared_file("data/fmi/modelDescription");
    if (!folder) return;
    // Variables, inputs, outputs, Float64s, with a unit, start values, outputs that list their
    // dependencies, dependencies, states, event indicators.
    using Counts = std::array<std::size_t, 10>;
    struct Facts {
        const char* file;
        Counts counts;
        const char* co_simulation;
        const char* model_exchange;
    };
    const std::vector<Facts> files{
        {"dymola2017_2.0_Rectifier", {190, 0, 8, 184, 184, 34, 8, 22, 4, 12}, "sv", "-"},
        {"dymola2021x_2.0_Controller", {30, 2, 1, 30, 4, 27, 1, 3, 1, 4}, "sv", "sc"},
        {"dymola2021x_2.0_Drivetrain", {16, 1, 1, 16, 16, 10, 1, 1, 4, 0}, "sv", "sc"},
        {"dymola2022x_2.0_Bounce", {2, 1, 1, 1, 0, 1, 1, 1, 0, 2}, "-", "s"},
        {"fmusdk_2.0_bouncingBall-me", {6, 0, 0, 6, 0, 4, 0, 0, 2, 1}, "-", "c"},
        {"fmusdk_2.0_values-cs", {8, 3, 3, 2, 0, 7, 0, 0, 1, 0}, "v", "-"},
        {"fmusdk_2.0_vanDerPol-cs", {5, 0, 0, 5, 0, 3, 0, 0, 2, 0}, "v", "-"},
        {"jmodelica_2.0_HELICS_CyDER_Controller", {42, 1, 1, 16, 0, 41, 1, 1, 0, 1}, "vo", "-"},
        {"openmodelica_2.0_FmuExportCrossCompile", {8, 0, 0, 7, 0, 6, 0, 0, 2, 1}, "v", "c"},
        {"osp_2.0_vector", {6, 3, 3, 6, 0, 3, 0, 0, 0, 0}, "v", "-"},
        {"reference_2.0_BouncingBall", {8, 0, 2, 8, 6, 5, 2, 0, 2, 1}, "sv", "sc"},
        {"reference_2.0_Dahlquist", {4, 0, 1, 4, 0, 2, 1, 0, 1, 0}, "sv", "sc"},
        {"reference_2.0_Feedthrough", {15, 6, 6, 7, 0, 8, 6, 6, 0, 0}, "sv", "sc"},
        {"reference_2.0_Resource", {2, 0, 1, 1, 0, 0, 0, 0, 0, 0}, "sv", "sc"},
        {"reference_2.0_Stair", {2, 0, 1, 1, 0, 1, 0, 0, 0, 0}, "sv", "sc"},
        {"reference_2.0_VanDerPol", {6, 0, 2, 6, 0, 3, 2, 0, 2, 0}, "sv", "sc"},
        {"reference_3.0_BouncingBall", {8, 0, 2, 8, 6, 5, 2, 0, 0, 0}, "sver", "s"},
        {"reference_3.0_Clocks", {12, 4, 7, 1, 0, 1, 7, 12, 0, 0}, "-", "-"},
        {"reference_3.0_Feedthrough", {35, 16, 16, 7, 0, 18, 16, 16, 0, 0}, "sve", "s"},
        {"reference_3.0_Roberts", {11, 0, 3, 10, 0, 5, 3, 0, 0, 0}, "sver", "s"},
        {"reference_3.0_Stair", {2, 0, 1, 1, 0, 1, 0, 0, 0, 0}, "sve", "s"},
        {"reference_3.0_StateSpace", {13, 1, 1, 10, 0, 45, 0, 0, 0, 0}, "sve", "s"},
        {"reference_3.0_VanDerPol", {6, 0, 2, 6, 0, 3, 2, 0, 0, 0}, "sv", "s"},
        {"simulink_2.0_StateInitExample", {3, 0, 1, 3, 0, 2, 0, 0, 0, 0}, "vo", "-"},
        {"sintef_2.0_Chassis", {34, 1, 3, 24, 0, 31, 0, 0, 0, 0}, "sv", "-"},
        {"spec_3.0_alias_example", {1, 0, 0, 1, 1, 0, 0, 0, 0, 0}, "", "-"},
        {"spec_3.0_co_simulation_early_return", {4, 1, 2, 4, 4, 2, 0, 0, 0, 0}, "ve", "-"},
        {"spec_3.0_structural_parameter_example", {3, 0, 0, 1, 0, 14, 0, 0, 0, 0}, "", "-"},
        {"spec_3.0_unit_definition", {1, 0, 0, 1, 0, 0, 0, 0, 0, 0}, "", "-"},
        {"spec_3.0_variable_types", {13, 0, 0, 1, 0, 38, 0, 0, 0, 0}, "", "-"},
        {"testfmus_2.0_Feedthrough", {11, 4, 4, 6, 0, 7, 4, 4, 0, 0}, "v", "c"},
    };
    for (const Facts& facts : files) {
        INFO(facts.file);
        const Description d = read_description(*folder / (std::string{facts.file} + ".xml"));
        Counts counts{d.variables.size()};
        for (const Variable& v : d.variables) {
            counts[1] += v.causality == Causality::input;
            counts[2] += v.causality == Causality::output;
            counts[3] += v.type == Type::float64;
            counts[4] += v.unit.has_value();
            counts[5] += v.start.size();
            counts[6] += v.dependencies.has_value();
            counts[7] += v.dependencies.value_or(Indices{}).size();
        }
        counts[8] = d.continuous_states;
        counts[9] = d.event_indicators;
        CHECK(counts == facts.counts);
        CHECK(letters(d.co_simulation) == facts.co_simulation);
        CHECK(letters(d.model_exchange) == facts.model_exchange);
    }
    CHECK_THROWS_WITH(read_description(*folder / "20sim_1.0_NLPobserver.xml"),
                      contains("FMI 1.0 model for Co-Simulation, 'NLPobserver' from 20-sim"));
}

TEST_CASE("FMI 2 refers to variables by position, and types carry units") {
    const Description d = model("2.0", R"(
        <ScalarVariable name="a[1,2]" valueReference="4294967295" causality="input">
          <Real declaredType="T" start=" 1.5 "/></ScalarVariable>
        <ScalarVariable name="y" valueReference="0" causality="output">
          <Real declaredType="T" unit="m" derivative="1" relativeQuantity="0"/></ScalarVariable>
        <ScalarVariable name="n" valueReference="0" causality="output"><Integer/></ScalarVariable>
        <ScalarVariable name="s" valueReference="0" causality="parameter">
          <String start="two words"/></ScalarVariable>)",
                                R"(
        <TypeDefinitions><SimpleType name="T"><Real unit="K" relativeQuantity="true"/></SimpleType>
        </TypeDefinitions>
        <DefaultExperiment stopTime="+2.5E0" stepSize="0"/>
        <ModelStructure><Outputs><Unknown index="2" dependencies="1 4"/><Unknown index="3"/>
        </Outputs></ModelStructure>)");
    const auto& v = d.variables;
    CHECK(v[0].value_reference == 4294967295U);
    CHECK(v[0].start == Words{"1.5"});
    CHECK((v[0].unit.value().name == "K" && v[0].relative && v[0].initial == Initial::none));
    CHECK((v[1].unit.value().name == "m" && !v[1].relative && v[1].derivative_of == 0U));
    CHECK(v[1].dependencies.value() == Indices{0, 3});
    CHECK((!v[2].dependencies && v[2].variability == Variability::discrete));
    CHECK(v[2].initial == Initial::calculated);
    CHECK(v[3].start == Words{"two words"});
    CHECK((v[3].variability == Variability::fixed && v[3].initial == Initial::exact));
    CHECK((d.experiment.stop == 2.5 && !d.experiment.step && !d.experiment.start));
}

TEST_CASE("FMI 3 refers to variables by value reference, and has arrays, aliases and clocks") {
    const Description d =
        model("3.0", R"(
        <Float32 name="body.speed" valueReference="7" causality="output" clocks="5">
          <Dimension start="2"/><Dimension valueReference="9"/><Alias name="v"/></Float32>
        <UInt64 name="n" valueReference="9" causality="structuralParameter" start="3"/>
        <String name="s" valueReference="1" causality="input">
          <Dimension start="2"/><Start value="a b"/><Start value=""/></String>
        <Clock name="tick" valueReference="5" intervalVariability="constant"/>)",
              "<ModelStructure><Output valueReference='7' dependencies='1'/></ModelStructure>");
    const auto& v = d.variables;
    REQUIRE(v[0].dimensions.size() == 2);
    CHECK((v[0].dimensions[0].size == 2 && !v[0].dimensions[0].variable));
    CHECK((v[0].dimensions[1].size == 3 && v[0].dimensions[1].variable == 1U));
    CHECK(v[0].dependencies.value() == Indices{2});
    CHECK(v[2].start == Words{"a b", ""});
    CHECK(v[2].initial == Initial::exact);
    CHECK((v[0].clocked && v[3].periodic && to_string(v[3].type) == "Clock"));
    CHECK(detail::find_variable(d, "v") == 0);
    CHECK_THROWS_WITH(detail::find_variable(d, "sped"), contains("names: 'body.speed'"));
    CHECK_THROWS_WITH(detail::find_variable(d, "Tick"), contains("names: 'tick'"));
}

TEST_CASE("a description that would mislead is refused with its line") {
    const std::string x = "<ScalarVariable name='x' valueReference='1'><Real/></ScalarVariable>";
    for (const std::string output : {"index='0'", "index='2'", "index='1' dependencies='2'"}) {
        CHECK_THROWS_WITH(model("2.0", x,
                                "\n<ModelStructure><Outputs><Unknown " + output +
                                    "/></Outputs></ModelStructure>"),
                          contains("m.xml, line 3") && contains("from 1 to 1"));
    }
    const std::string a = "<Int8 name='a' valueReference='1'";
    const std::vector<std::array<std::string, 2>> cases{
        {"<Int8 name='a'/>", "has no valueReference"},
        {"<Int8 name='a' valueReference='4294967296'/>", "out of range"},
        {"<Int8 name='a' valueReference='-1'/>", "out of range"},
        {"<Real name='a' valueReference='1'/>", "FMI 3 does not have"},
        {a + " causality='inptu'/>", "'inptu'"},
        {a + " derivative='2'/>", "no variable has"},
        {a + "/><Int8 name='b' valueReference='1' derivative='1'/>", "several variables"},
        {a + "/><Int8 name='a' valueReference='2'/>", "two different variables"},
        {a + "><Dimension valueReference='1'/></Int8>", "not one integer with a start"},
        {a + "><Dimension start='65536'/><Dimension start='281474976710656'/></Int8>", "limit"},
        {a + ">", "malformed"},
    };
    for (const auto& [variables, cause] : cases) {
        CHECK_THROWS_WITH(model("3.0", variables), contains("line 2") && contains(cause));
    }
    CHECK_THROWS_WITH(model("2.0", "", "<CoSimulation modelIdentifier='../x'/>"), contains("path"));
    CHECK_THROWS_WITH(model("2.0", "", "<DefaultExperiment stopTime='1,5'/>"), contains("'1,5'"));
    CHECK_THROWS_WITH(model("1.0", ""), contains("FMI 1.0 model for Model Exchange"));
    CHECK_THROWS_WITH(model("3.0-beta.2", ""), contains("FMI 3.0-beta.2"));
    CHECK_THROWS_WITH(parse("<html/>"), contains("<html>"));
    CHECK_THROWS_WITH(parse(""), contains("not XML"));
}

TEST_CASE("XML is read in each encoding, by local names, and within limits") {
    const std::string latin = "<s:a><s:b n='\xE4'/></s:a>";
    std::string little = "\xFF\xFE", big = "\xFE\xFF";
    for (const char c : latin) {
        little += {c, '\0'};
        big += {'\0', c};
    }
    for (const std::string& bytes : Words{"<?xml version='1.0' encoding='ISO-8859-1'?>" + latin,
                                          little, big, "\xEF\xBB\xBF<a><b n='ä'/></a>"}) {
        const Xml xml{bytes, "x"};
        CHECK(Xml::text(Xml::child(xml.root(), "b"), "n") == "ä");
    }
    CHECK_THROWS_WITH(parse("<?xml version='1.0' encoding='KOI8-R'?>" + latin), contains("KOI8-R"));

    std::string nested = "<a/>";
    for (int depth = 1; depth < 200; ++depth) nested = "<a>" + nested + "</a>";
    CHECK_NOTHROW(Xml{nested, "x"});
    CHECK_THROWS_WITH(parse("<a>" + nested + "</a>"), contains("deeper than the limit of 200"));
    CHECK_THROWS_WITH(parse(std::string(2'000'001, '<')), contains("limit of 2000000 tags"));
}

TEST_CASE("units convert by their definitions, or else by their names") {
    CHECK(convert(212, {"degF"}, {"degC"}) == Approx(100));
    CHECK(convert(9, {"degF"}, {"K"}, true) == Approx(5));
    CHECK(convert(36, {"km/h"}, {"m/s"}) == Approx(10));
    CHECK(convert(1, {"psi"}, {"Pa"}) == Approx(6894.757));
    CHECK(convert(7, {"apples"}, {"m"}) == 7);
    CHECK_THROWS_WITH(convert(1, {"N"}, {"m"}), contains("'N' to 'm'") && contains("kg m s^-2"));

    const Unit::Base per_second{{0, 0, -1}};
    CHECK(convert(3, {"1/s", per_second}, {"rad/s"}) == 3);
    CHECK(convert(1, {"Hz", per_second}, {"rpm"}) == Approx(60));
    CHECK(convert(30, {"rpm"}, {"rad/s", per_second}) == Approx(std::numbers::pi));
    CHECK_THROWS_WITH(convert(1, {"deg"}, {"1"}), contains("angle"));

    const Description d = model("3.0", "", R"(<UnitDefinitions>
        <Unit name="C"><BaseUnit K="1" offset="273.15"/>
          <DisplayUnit name="F" factor="1.8" offset="32"/><DisplayUnit name="i" inverse="true"/>
        </Unit><Unit name="h"><BaseUnit m="1" factor="100"/></Unit></UnitDefinitions>)");
    CHECK(convert(212, detail::find_unit(d, "F"), {"K"}) == Approx(373.15));
    CHECK(convert(2, detail::find_unit(d, "h"), {"m"}) == 200);
    CHECK(!detail::find_unit(d, "i").base);
}

TEST_CASE("a mutated description or system is refused, or its references lead somewhere") {
    fuzz::check_mutations(fuzz::description::target(), support::cases(5000));
}
