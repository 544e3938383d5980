// A VPI module that lists a design's instances and objects as JSON, one a line, in the file that
// CAMPAIGN_OBJECTS names. It ends the simulation before any process runs.

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "rti.hpp"

namespace {

// Identifiers are Latin-1; paths pass as they are.
std::string quoted(const std::string& text, bool latin1 = true) {
    std::string result = "\"";
    for (const unsigned char byte : text) {
        char escaped[8];
        std::snprintf(escaped, sizeof escaped, "\\u%04x", byte);
        const bool plain = byte >= ' ' && byte != '"' && byte != '\\' && (byte < 128 || !latin1);
        result += plain ? std::string(1, char(byte)) : escaped;
    }
    return result + '"';
}

void write_type(std::ostream& out, const rti::Type& type) {
    switch (type.kind) {
    case rti::Type::Logic:
    case rti::Type::Bit:
        out << R"("bit")";
        break;
    case rti::Type::Number:
    case rti::Type::Real:
    case rti::Type::Opaque:
        out << R"({"number":{"bits":)" << type.bits << R"(,"left":)" << type.left << "}}";
        break;
    case rti::Type::Array:
        out << R"({"array":{"left":)" << type.left << R"(,"right":)" << type.right << R"(,"length":)" << type.length
            << R"(,"labels":[)";
        for (uint64_t index = 0; type.labels && index < type.length; index++) {
            const int64_t position = type.left < type.right ? type.right - index : type.right + index;
            out << (index ? "," : "") << quoted(type.labels->labels[position]);
        }
        out << R"(],"element":)";
        write_type(out, type.parts[0]);
        out << "}}";
        break;
    case rti::Type::Record:
        out << R"({"record":[)";
        for (const rti::Type& field : type.parts) {
            out << (&field == &type.parts[0] ? "[" : ",[") << quoted(field.field) << ',';
            write_type(out, field);
            out << ']';
        }
        out << "]}";
        break;
    }
}

PLI_INT32 list(p_cb_data) {
    const char* path = std::getenv("CAMPAIGN_OBJECTS");
    std::ofstream out(path ? path : "");
    rti::Visitor visitor;
    visitor.instance = [&](const rti::Instance& instance) {
        out << R"({"instance":{"netlist_name":)" << quoted(instance.netlist_name) << R"(,"file":)"
            << quoted(instance.file, false) << R"(,"line":)" << instance.line << "}}\n";
    };
    visitor.object = [&](const rti::Object& object) {
        const char* const kinds[] = {"signal", "variable", "input", "output"};
        out << R"({"object":{"kind":")" << kinds[object.kind] << R"(","name":)" << quoted(object.name)
            << R"(,"netlist_name":)" << quoted(object.netlist_name) << R"(,"file":)" << quoted(object.file, false)
            << R"(,"line":)" << object.line << R"(,"column":)" << object.column << R"(,"type":)";
        write_type(out, object.type);
        out << "}}\n";
    };
    try {
        rti::walk(visitor);
        out.close();
        if (!out) throw std::runtime_error("cannot write the list of objects");
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        std::_Exit(1);
    }
    std::_Exit(0);
}

void start() {
    s_cb_data callback{};
    callback.reason = cbStartOfSimulation;
    callback.cb_rtn = list;
    vpi_register_cb(&callback);
}

}  // namespace

extern "C" {
void (*vlog_startup_routines[])() = {start, nullptr};
}
