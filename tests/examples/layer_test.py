# packages: python3-jsonschema cmark-gfm
"""The layer example, judged by a compiler, a schema validator and a Markdown parser."""

import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

from example import Example
from jsonschema import Draft7Validator

LAYER = Example("layer")
HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ["GREYBOX_SHARED_DIR"]) / "data" / "layers"
needs_shared = unittest.skipUnless(SHARED.is_dir(), f"{SHARED} is missing")

NAMES = [
    "class", "Class", "class_", "2nd", "a.b", "a b", "About", "Value", "Owner", "Id", "kind",
    "name", "std", "layer", "errno", "linux", "e_o_f", "e_l2_h_l_t",
    "__x", "größe", "名前", "*/ /*", "a\"b'",
    "back\\", "two\nlines", "??/", "a|b\\|c", "<script>alert(1)</script>", "[x](y) ![x](y)",
    "`a` *b* _c_ ~~d~~ &amp;", "www.example.org http://example.org", "{} %s", "car", "wheel"]
TYPES = [
    "boolean", "bool", "int", "Integer", "long", "float", "double", "string", "vec2", "Vec3",
    "VEC4", "list_boolean", "list_list_int", "map_[double]", "map_[boolean, list_wheel,string]",
    "wheel", "list_About"]


def primitive(name, type, flags=0, **more):
    return dict(name=name, type=type, isGettable=bool(flags & 1), isSettable=bool(flags & 2),
                isObservable=bool(flags & 4), **more)


def compound(name, flags=7, persistent=False, **more):
    facts = primitive(name, None, flags, isPersistent=persistent, key=primitive("k.ey", "long"))
    del facts["type"]
    return {**facts, "primitives": [], "methods": [], "compounds": [], **more}


def awkward():
    """A legal layer with every type, and with names that mean something in C++ or Markdown."""
    fields = [primitive(name, TYPES[i % len(TYPES)], 2**(i % 4), unit=name, description=name)
              for i, name in enumerate(NAMES)]
    methods = [dict(name="car", input=["car", "vec3"], output="list_car", description="*/ | \0"),
               dict(name="Inputs", input=[], output="void")]
    door = compound("do/or~", compounds=[compound("id", primitives=[primitive("id", "int", 7)])])
    return dict(
        name="1 \"new\"\\", domain="std", version=0.1, methods=methods,
        ndm=compound("car", primitives=fields, methods=methods, compounds=[door]),
        primitives=[primitive("Wrapper", "car", 7), primitive("Wheel", "wheel")],
        compounds=[compound("wheel", 0, True), compound("About", 1, isReferenceRelated=True),
                   compound("Layer", 0, True)])


def fixed():
    return dict(name="post", domain="time", version=-3, primitives=[], methods=[], compounds=[],
                ndm=compound("post", 0, True))


def usual_spelling(node):
    """A definition as C++ sees it."""
    if isinstance(node, list):
        return [usual_spelling(item) for item in node]
    if not isinstance(node, dict):
        return node
    usual = {"bool": "boolean", "integer": "int", "vec2": "Vec2", "vec3": "Vec3", "vec4": "Vec4"}

    def spell(text):
        return re.sub(r"[^\W_]+", lambda m: usual.get(m[0].lower(), m[0]), text.replace(" ", ""))

    result = {key: usual_spelling(value) for key, value in node.items()}
    result.update({key: spell(node[key]) for key in ("type", "output") if key in node})
    if "input" in node:
        result["input"] = [spell(text) for text in node["input"]]
    if "key" in node:
        result["key"]["type"] = "string"
    return result


class LayerTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.awkward = cls.folder / "awkward.json"
        cls.awkward.write_text(json.dumps(awkward()))
        (cls.folder / "fixed.json").write_text(json.dumps(fixed()))
        published = [path for path in SHARED.glob("*.json") if path.stem != "layer_schema"]
        cls.files = [cls.awkward, cls.folder / "fixed.json", *sorted(published)]

    def output(self, *arguments):
        result = LAYER.run(*arguments)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout

    def test_topics_are_distinct_and_one_to_a_line(self):
        for source in ["traffic.micro", *self.files]:
            topics = self.output(source, "--topics").splitlines()
            self.assertEqual(len(topics), len(set(topics)))
            for topic in topics:
                self.assertRegex(topic, r"^(provision|interaction)(\.[A-Za-z0-9_%-]+)+$")
        self.assertIn("interaction.car.a%2Eb.get\n", self.output(self.awkward, "--topics"))

    @needs_shared
    def test_the_built_in_vehicle_has_the_topics_of_the_published_one(self):
        ours, theirs = (
            {topic for topic in self.output(source, "--topics").split()
             if topic.split(".")[1] == "vehicle"}
            for source in ("traffic.micro", SHARED / "micro.json"))
        self.assertEqual(len(theirs), 29)
        self.assertEqual(ours, theirs)

    @needs_shared
    def test_what_is_written_meets_the_authors_schema(self):
        validator = Draft7Validator(json.loads((SHARED / "layer_schema.json").read_text()))
        validator.validate(json.loads(self.output("traffic.micro", "--json")))
        for file in self.files:
            written = json.loads(self.output(file, "--json"))
            validator.validate(written)
            self.assertEqual(written, json.loads(file.read_text()))

    def test_names_stay_text_in_the_reference(self):
        extensions = ["-e", "table", "-e", "autolink", "-e", "strikethrough"]
        html = subprocess.run(["cmark-gfm", "--unsafe", *extensions], check=True, encoding="utf-8",
                              input=self.output(self.awkward, "--docs"), capture_output=True).stdout
        page = ElementTree.fromstring("<body>" + html.replace("<br>", "\n") + "</body>")
        self.assertEqual({element.tag for element in page.iter()}, {
            "body", "h1", "h2", "p", "code", "em", "table", "thead", "tbody", "tr", "th", "td"})
        self.assertEqual(page.find("h1").text, "Layer std." + awkward()["name"])
        rows = [[cell.text for cell in row] for row in page.iter("tr")]
        cells = [(row[0], row[2], row[5]) for row in rows]
        for name in NAMES:
            self.assertIn((name, name, name), cells)

    def test_headers_compile_and_say_what_their_definitions_say(self):
        includes, calls, spaces = "", "", []
        for i, file in enumerate(self.files):
            header = self.output(file, "--header")
            (self.folder / f"{i}.hpp").write_text(header)
            space = re.search(r"^namespace (\S+) \{$", header, re.MULTILINE)[1]
            spaces.append(space)
            includes += f'#include "{i}.hpp"\n'
            calls += f"report<{space}::Wrapper>();\n"
        source, program = self.folder / "main.cpp", self.folder / "main"
        source.write_text(f'#include "{HERE}/layer_probe.hpp"\n{includes}'
                          f"int main() {{\n{calls}run_on_bus<{spaces[0]}::Wrapper>();\n}}\n")
        warnings = "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror".split()
        subprocess.run([*shlex.split(os.environ.get("CXX", "c++")), "-std=gnu++20", *warnings,
                        f"-I{HERE.parents[1]}/include", source, "-lfmt", "-o", program], check=True)
        *parts, error = subprocess.check_output([program], encoding="utf-8").split("\f")
        self.assertIn(": step is not written yet", error)

        self.assertEqual(len(parts), 2 * len(self.files))
        for file, definition, messages in zip(self.files, parts[::2], parts[1::2]):
            self.assertEqual(json.loads(definition), usual_spelling(json.loads(file.read_text())))
            self.check_messages(file, dict(line.split(" ", 1) for line in messages.splitlines()))

    def check_messages(self, file, messages):
        schema = json.loads(self.output(file, "--schema"))
        Draft7Validator.check_schema(schema)
        entity = json.loads(messages.pop("ndm"))
        self.assertTrue(Draft7Validator(schema).is_valid(entity))
        self.assertFalse(Draft7Validator(schema).is_valid({**entity, "extra": 1}))
        for key in entity:
            self.assertFalse(Draft7Validator(schema).is_valid({**entity, key: None}))

        defined = {name for name in schema["definitions"] if not name.startswith("tuple.")}
        self.assertEqual({name.split(":")[0] for name in defined},
                         set(self.output(file, "--topics").split()))
        self.assertEqual(defined, set(messages))
        for name, text in messages.items():
            part = {**schema, "allOf": [{"$ref": "#/definitions/" + quote(name)}]}
            Draft7Validator(part).validate(json.loads(text))
            self.assertFalse(Draft7Validator(part).is_valid([None]), name)

    def test_bad_input_gives_one_line(self):
        wrong = self.folder / "wrong.json"
        wrong.write_text(json.dumps({**fixed(), "ndm": {**compound("a"), "colour": 1}}))
        for arguments, text in [
                ((wrong, "--topics"), "wrong.json: ndm.colour: this key is unknown"),
                ((self.folder / "none.json", "--docs"), "cannot be opened"),
                ((self.folder, "--docs"), "directory"),
                (("traffic.micro",), "give one of"),
                (("traffic.micro", "--docs", "--json"), "give one of"),
                (("--docs",), "required")]:
            result = LAYER.run(*arguments)
            self.assertEqual((result.returncode, result.stdout), (1, ""))
            self.assertEqual(len(result.stderr.splitlines()), 1)
            self.assertIn(text, result.stderr)


if __name__ == "__main__":
    unittest.main()
