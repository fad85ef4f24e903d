#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/ssp_settle.hpp>
#include <greybox/fmi/read_description.hpp>
#include <greybox/fmi/read_system.hpp>

#include "support/catch.hpp"
#include "support/shared_data.hpp"

namespace {

namespace fs = std::filesystem;
using namespace greybox::fmi;
using std::string;
using support::Approx;
using support::contains;
using Values = std::map<string, Value>;
using Words = std::vector<string>;

string tag(const string& name, const string& body, const string& attributes = "") {
    return fmt::format("<{0} {1}>{2}</{0}>", name, attributes, body);
}

string port(const string& name, const string& kind, const string& unit = "") {
    return fmt::format("<Connector name='{}' kind='{}'><Real unit='{}'/></Connector>", name, kind,
                       unit);
}

/// It has the connectors u, y and k.
string part(const string& name, const string& body = "", const string& unit = "",
            const string& attributes = "source='m'") {
    const string ports =
        port("u", "input", unit) + port("y", "output", unit) + port("k", "parameter", unit);
    return tag("Component", tag("Connectors", ports) + body, "name='" + name + "' " + attributes);
}

string group(const string& name, const string& elements, const string& wires = "",
             const string& rest = "") {
    return tag("System", rest + tag("Elements", elements) + tag("Connections", wires),
               "name='" + name + "'");
}

/// An end is `element/connector`, or a connector of the system.
string wire(const string& start, const string& end, const string& body = "", string more = "") {
    for (const auto& [side, text] : {std::pair{"start", start}, std::pair{"end", end}}) {
        const auto slash = text.find('/');
        if (slash != text.npos) more += fmt::format(" {}Element='{}'", side, text.substr(0, slash));
        more += fmt::format(" {}Connector='{}'", side, text.substr(slash + 1));
    }
    return tag("Connection", body, more);
}

string linear(double factor, double offset) {
    return fmt::format("<LinearTransformation factor='{}' offset='{}'/>", factor, offset);
}

string value(const string& name, const string& text, const string& type = "Real") {
    return fmt::format("<Parameter name='{}'><{} value='{}'/></Parameter>", name, type, text);
}

string set_of(const string& values) {
    return tag("ParameterSet", tag("Parameters", values));
}

string bound(const string& values, const string& attributes = "", const string& mapping = "") {
    return tag(
        "ParameterBindings",
        tag("ParameterBinding", tag("ParameterValues", set_of(values)) + mapping, attributes));
}

string from_file(const string& attributes) {
    return tag("ParameterBindings", tag("ParameterBinding", "", attributes));
}

string entry(const string& source, const string& target, const string& body = "",
             const string& more = "") {
    return tag("MappingEntry", body,
               fmt::format("source='{}' target='{}' {}", source, target, more));
}

string document(const string& body) {
    return tag("SystemStructureDescription", body, "version='1.0' name='s'");
}

Values values_of(const SystemDescription::Component& component) {
    Values values;
    for (const auto& parameter : component.parameters) values[parameter.name] = parameter.value;
    return values;
}

Words names_of(const SystemDescription& system) {
    Words names;
    for (const auto& component : system.components) names.push_back(component.name);
    return names;
}

Words wires_of(const SystemDescription& system) {
    Words wires;
    for (const auto& c : system.connections) {
        wires.push_back(fmt::format("{}/{} > {}/{} *{:g}{:+g}", c.from, c.output, c.to, c.input,
                                    c.factor, c.offset));
    }
    return wires;
}

class SspFixture {
public:
    SspFixture() {
        string name = (fs::temp_directory_path() / "greybox ssp XXXXXX").string();
        REQUIRE(::mkdtemp(name.data()) != nullptr);
        root = name;
        fs::create_directory(root / "tmp");
        if (const char* old = std::getenv("TMPDIR")) before_ = old;
        ::setenv("TMPDIR", (root / "tmp").c_str(), 1);
    }

    ~SspFixture() {
        before_ ? ::setenv("TMPDIR", before_->c_str(), 1) : ::unsetenv("TMPDIR");
        fs::remove_all(root);
    }

    fs::path write(const string& name, const string& bytes) const {
        fs::create_directories((root / name).parent_path());
        std::ofstream{root / name, std::ios::binary} << bytes;
        return root / name;
    }

    fs::path pack(const string& name, const std::map<string, string>& files) const {
        zip_t* zip = zip_open((root / name).c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
        for (const auto& [inner, bytes] : files)
            zip_file_add(zip, inner.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0),
                         0);
        REQUIRE(zip_close(zip) == 0);
        return root / name;
    }

    SystemDescription read(const string& body) const {
        return read_system(write("a.ssd", document(body)));
    }

    fs::path root;

private:
    std::optional<string> before_;
};

}  // namespace

TEST_CASE("the systems of libcosim and Ecos are read") {
    const auto folder = support::shared_file("data/fmi/ssp");
    if (!folder) return;

    const auto truck = read_system(*folder / "ecos_quarter_truck");
    CHECK(names_of(truck) == Words{"chassis", "wheel", "ground"});
    CHECK(truck.components[2].source == "resources/ground.fmu");
    CHECK((truck.start == 10.0 && !truck.stop && truck.step == 1e-4));
    CHECK(wires_of(truck) == Words{"wheel/p1.f > chassis/p.f *1+0", "chassis/p.e > wheel/p1.e *1+0",
                                   "ground/p.f > wheel/p.f *1+0", "wheel/p.e > ground/p.e *1+0"});
    CHECK(values_of(truck.components[0]) ==
          Values{{"C.mChassis", 400.0}, {"C.kChassis", 15e3}, {"R.dChassis", 1e3}});
    CHECK(values_of(truck.components[1]) ==
          Values{{"C.mWheel", 40.0}, {"C.kWheel", 15e4}, {"R.dWheel", 0.0}});
    CHECK(truck.unused_annotations.empty());

    const auto ship = read_system(*folder / "ecos_dp_ship");
    CHECK(names_of(ship) ==
          Words{"DP Controller", "Observer", "Reference Generator", "Thrust Allocation", "Ship"});
    REQUIRE(ship.connections.size() == 26);
    CHECK(wires_of(ship).back() == "Thrust Allocation/alpha2 > Ship/input[2] *1+0");
    CHECK(ship.unused_annotations == Words{"com.github.ecos-platform.scenario"});
    CHECK((!ship.start && !ship.step));

    const auto crane = read_system(*folder / "libcosim_demo/SystemStructure.ssd");
    CHECK(crane.components.at(0).source == "../../fmi2/CraneController.fmu");
    CHECK((crane.connections.size() == 9 && crane.step == 1e-4));
    CHECK(values_of(crane.components.at(1)) ==
          Values{{"Spring_Joint.k", 0.005}, {"mt0_init", 69.0}});

    const auto scaled = read_system(*folder / "libcosim_linear_transformation");
    CHECK(wires_of(scaled) == Words{"identity1/realOut > identity2/realIn *1.3+50"});
    CHECK(values_of(scaled.components.at(0)) == Values{{"realIn", 4.0}});
}

TEST_CASE_METHOD(SspFixture, "connections pass through nested systems in either direction") {
    const string ports = tag("Connectors", port("i", "input") + port("o", "output"));
    const string inner =
        group("in", part("b"), wire("b/u", "i", linear(5, 7)) + wire("i", "o"), ports);
    const string outer =
        group("out", inner, wire("i", "in/i") + wire("in/o", "o", linear(-1, 0)), ports);
    const auto system = read(
        group("top",
              part("a") + outer + part("c", "", "", "source='m' implementation='ModelExchange'"),
              wire("a/y", "out/i", linear(2, 3)) + wire("c/u", "out/o")) +
        "<DefaultExperiment startTime='-1' stopTime='2.5'/>");
    CHECK(names_of(system) == Words{"a", "out.in.b", "c"});
    CHECK(wires_of(system) == Words{"a/y > out.in.b/u *10+22", "a/y > c/u *-2-3"});
    CHECK((system.start == -1.0 && system.stop == 2.5 && !system.components[0].interface));
    CHECK(system.components[2].interface == Interface::model_exchange);
}

TEST_CASE_METHOD(SspFixture, "units are converted before each transformation, unless suppressed") {
    const string inner = group("s", part("d", "", "mm"), wire("i", "d/u", linear(1, 5)),
                               tag("Connectors", port("i", "input", "m")));
    const auto system =
        read(group("top", part("a", "", "league") + part("b", "", "m") + part("c", "", "s") + inner,
                   wire("a/y", "b/u", linear(2, 1)) + wire("a/y", "s/i", linear(1, 1)) +
                       wire("a/y", "c/u", linear(2, 1), "suppressUnitConversion='true'")) +
             "<Units><Unit name='league'><BaseUnit m='1' factor='4000'/></Unit></Units>");
    CHECK(wires_of(system) ==
          Words{"a/y > b/u *8000+1", "a/y > c/u *2+1", "a/y > s.d/u *4e+06+1005"});
}

TEST_CASE_METHOD(SspFixture, "higher bindings win, then later ones, and puns all get the value") {
    const string own = bound(value("p", "1") + value("q", "1") + value("r", "1")) +
                       bound(value("q", "2") + value("r", "2"));
    const string inner = group("s", part("a", own) + part("b", bound(value("k", "9"))),
                               wire("g", "b/k", linear(10, 0)),
                               tag("Connectors", port("g", "parameter")) +
                                   bound(value("a.r", "3") + value("a.t", "3") + value("g", "3")));
    const auto system = read(group(
        "top", part("s.a.x") + inner, "",
        bound(value("t", "4") + value("x.z", "5"), "prefix='s.a.'") + bound(value("s.g", "6"))));
    CHECK(values_of(system.components.at(0)) == Values{{"z", 5.0}});
    CHECK(values_of(system.components.at(1)) ==
          Values{{"p", 1.0}, {"q", 2.0}, {"r", 3.0}, {"t", 4.0}, {"x.z", 5.0}});
    CHECK(values_of(system.components.at(2)) == Values{{"k", 60.0}});
}

TEST_CASE_METHOD(SspFixture, "a mapping picks, renames and transforms the prefixed values") {
    const auto table = [](const string& type, const string& source, const string& target) {
        return tag(type + "MappingTransformation",
                   fmt::format("<MapEntry source='{}' target='{}'/>", source, target));
    };
    write("a.ssm",
          tag("ParameterMapping",
              entry("_x", "k", linear(2, 1)) + entry("_x", "u", "", "suppressUnitConversion='1'") +
                  entry("_n", "n", table("Integer", "1", "7")) +
                  entry("_n", "o", table("Integer", "2", "7")) +
                  entry("_b", "b", table("Boolean", "true", "false")) + entry("_s", "s") +
                  entry("_e", "e", table("Enumeration", "on", "off")) + entry("_h", "h")));
    const string values = value("x", "3", "Real unit='km'") + value("n", "1", "Integer") +
                          value("b", "1", "Boolean") + value("e", "on", "Enumeration") +
                          value("s", "", "String") + value("h", "0aFF", "Binary") + value("z", "1");
    const string binding = bound(values, "prefix='_'", "<ParameterMapping source='a.ssm'/>");
    CHECK(values_of(read(group("top", part("a", binding, "m"))).components.at(0)) ==
          Values{{"k", 6001.0},
                 {"u", 3.0},
                 {"n", std::int64_t{7}},
                 {"o", std::int64_t{1}},
                 {"b", false},
                 {"e", string{"off"}},
                 {"s", string{}},
                 {"h", Binary{{10, 255}}}});
}

TEST_CASE_METHOD(SspFixture, "the FMU supplies units and items, and lacks some parameters") {
    write("m/resources/p.ssv", set_of(value("k", "2", "Real unit='km'") +
                                      value("e", "on", "Enumeration") + value("absent", "1")));
    write("m/modelDescription.xml", R"(<fmiModelDescription fmiVersion='3.0' modelName='m'>
        <TypeDefinitions><EnumerationType name='E'><Item name='off' value='4'/>
        <Item name='on' value='8'/></EnumerationType></TypeDefinitions><ModelVariables>
        <Float64 name='u' valueReference='0' causality='input' unit='K' start='0'/>
        <Float64 name='y' valueReference='1' causality='output' unit='degC'/>
        <Float64 name='k' valueReference='2' causality='parameter' unit='m' start='0'/>
        <Enumeration name='e' valueReference='3' causality='parameter' declaredType='E' start='4'/>
        </ModelVariables></fmiModelDescription>)");
    const auto system =
        read(group("top", part("a", from_file("source='resources/p.ssv' sourceBase='component'")),
                   wire("a/y", "a/u", linear(2, 0))) +
             "<DefaultExperiment startTime='3'/>");
    const Description fmu = read_description(root / "m");
    string log;
    const Options options =
        detail::ssp::settled_options(system, system.components.at(0), root / "m", fmu,
                                     {.on_log = [&](const LogMessage& said) { log += said.text; }});
    CHECK(Values(options.start_values.begin(), options.start_values.end()) ==
          Values{{"k", 2000.0}, {"e", std::int64_t{8}}});
    CHECK(options.start_time == 3.0);
    CHECK_THAT(log, contains("'absent' is left out"));
    const auto scale = detail::ssp::settled_scale(system.connections.at(0), fmu, fmu);
    CHECK((scale.factor == 2 && scale.offset == Approx(546.3)));
}

TEST_CASE_METHOD(SspFixture, "a package keeps its sources inside, and leaves no folder") {
    const auto packed = [&](const string& fmu, const string& values) {
        const string a =
            part("a", from_file("source='" + values + "'"), "", "source='" + fmu + "'");
        return pack("a.ssp", {{"SystemStructure.ssd", document(group("top", a))},
                              {"Variant.ssd", "not read"},
                              {"r/p q+.ssv", set_of(value("k", "2"))}});
    };
    const auto system = read_system(packed("./r/x/../%C3%A9%231.fmu", "r/p%20q+.ssv"));
    CHECK(system.components.at(0).source == "r/é#1.fmu");
    CHECK(values_of(system.components[0]) == Values{{"k", 2.0}});
    for (const string outside : {"../m", "r/%2e%2e/%2E%2E%2Fm", "..\\m", "/m", "file:///m"}) {
        CHECK_THROWS_WITH(read_system(packed(outside, "r/p%20q+.ssv")), contains("leaves its"));
        CHECK_THROWS_WITH(read_system(packed("m", outside)), contains("leaves its"));
    }
    CHECK_THROWS_WITH(read_system(packed("m", "no.ssv")), contains("a.ssp/no.ssv: cannot read"));
    CHECK_THROWS_WITH(read_system(pack("a.fmu", {{"modelDescription.xml", "x"}})),
                      contains("it holds an FMU"));
    CHECK(fs::is_empty(root / "tmp"));
}

TEST_CASE_METHOD(SspFixture, "what is wrong or not supported is refused by name") {
    const auto refused = [&](const string& cause, const string& elements, const string& wires = "",
                             const string& rest = "") {
        CHECK_THROWS_WITH(read(group("top", elements, wires, rest)),
                          contains("a.ssd") && contains(cause));
    };
    const string two = part("a") + part("b");
    refused("nothing is fetched", part("a", "", "", "source='https://example.invalid/m.fmu'"));
    refused("nothing is fetched", part("a", from_file("source='file://example.invalid/p.ssv'")));
    refused("has a fragment", part("a", "", "", "source='#other'"));
    refused("encodes no character", part("a", "", "", "source='m%2'"));
    refused("has no source", part("a", "", "", ""));
    refused("x-ssp-package", part("a", "", "", "source='m' type='application/x-ssp-package'"));
    refused("<SignalDictionaries>", two, "", "<SignalDictionaries/>");
    refused("<SignalDictionaryReference>", "<SignalDictionaryReference name='d'/>");
    refused("<IntegerMappingTransformation>", two,
            wire("a/y", "b/u", "<IntegerMappingTransformation/>"));
    refused("two elements named 'a'", two + part("a"));
    refused("full name 's.a'", part("s.a") + group("s", part("a")));
    refused("no element 'bb'; nearest names: 'b'", two, wire("a/y", "bb/u"));
    refused("no connector 'b.uu'; nearest names: 'u'", two, wire("a/y", "b/uu"));
    refused("both send", two, wire("a/y", "b/y"));
    refused("two connections lead into 'b.u'", two, wire("a/y", "b/u") + wire("b/y", "b/u"));
    refused("a parameter that an FMU computes", two, wire("a/y", "b/k"));
    refused("Cannot convert 'm' to 's'", part("a", "", "m") + part("b", "", "s"),
            wire("a/y", "b/u"));
    const string ports = tag("Connectors", port("i", "input") + port("o", "output"));
    refused("in a circle", two + group("s", "", wire("i", "o"), ports),
            wire("s/o", "s/i") + wire("s/o", "a/u"));
    refused("'1,5', which is not a number", part("a", bound(value("k", "1,5"))));
    refused("in the set twice", part("a", bound(value("k", "1") + value("k", "2"))));
    refused("either a source or", part("a", bound("", "source='p.ssv'")));
    const auto mapped = [](const string& entries) {
        return part("a", bound(value("m", "1", "Integer") + value("n", "2", "Integer"), "",
                               tag("ParameterMapping", tag("ParameterMapping", entries))));
    };
    refused("two parameters are mapped to 'k'", mapped(entry("m", "k") + entry("n", "k")));
    refused("only real values", mapped(entry("m", "k", linear(2, 0))));
    CHECK_THROWS_WITH(read_system(write("b.ssd", "<SystemStructureDescription version='2.0'/>")),
                      contains("this is SSP 2.0"));
}
