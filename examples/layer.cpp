// Prints what follows from a layer's definition: topics, a C++ header, a reference or a schema.
//
// options: -O0

#include <cstdio>
#include <string>

#include <greybox/json/layer.hpp>
#include <greybox/json/schema.hpp>
#include <greybox/layer/describe.hpp>
#include <greybox/layer/inference.hpp>
#include <greybox/traffic/micro.hpp>

#include "support/command_line.hpp"
#include "support/program.hpp"

namespace json = greybox::json;
namespace layer = greybox::layer;

int main(int argc, char** argv) {
    return support::run_program("layer", [&] {
        std::string source;
        bool topics = false, header = false, docs = false, schema = false, document = false;
        CLI::App app{"Prints what follows from the definition of a layer.", "layer"};
        app.add_option("definition", source, "A JSON file, or the built-in traffic.micro")
            ->required()
            ->check(support::file_name());
        app.add_flag("--topics", topics, "The provision and interaction topics, one to a line");
        app.add_flag("--header", header, "A C++ header with the layer's types and a wrapper stub");
        app.add_flag("--docs", docs, "A reference in Markdown");
        app.add_flag("--schema", schema, "The JSON schema of the messages");
        app.add_flag("--json", document, "The definition itself");
        if (!support::parse(app, argc, argv)) return;
        if (topics + header + docs + schema + document != 1) {
            throw greybox::Error("give one of --topics, --header, --docs, --schema and --json");
        }

        const layer::Definition definition = source == "traffic.micro"
                                                 ? layer::definition_of<greybox::traffic::Micro>()
                                                 : json::read_layer(source);
        if (topics) {
            for (const std::string& topic : layer::topics(definition)) fmt::print("{}\n", topic);
        }
        if (header) fmt::print("{}", layer::cpp_header(definition));
        if (docs) fmt::print("{}", layer::markdown_reference(definition));
        if (schema) fmt::print("{}", json::message_schema(definition));
        if (document) fmt::print("{}", json::format_layer(definition));
    });
}
