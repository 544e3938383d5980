// A VPI module that drives the top's inputs from the file STIMULUS, and writes every object's bits
// to the file TRACE at the end of each cycle, least significant first.
//
// A line of stimulus is `port bits`, or `.` to end a step. A cycle has three steps.

#include <cstdlib>
#include <fstream>

#include "rti.hpp"

namespace {

std::ifstream stimulus;
std::ofstream trace;
std::vector<rti::Object> objects;
int steps = 0;

void sample() {
    for (const rti::Object& object : objects) {
        trace << object.name << '\t';
        rti::each_scalar(object.type, object.address, [&](const rti::Type& scalar, char* address) {
            const int64_t value = rti::value(object, scalar, address);
            for (uint64_t bit = 0; bit < scalar.bits; bit++)
                trace << (scalar.kind == rti::Type::Logic ? "XX01XX01X"[value] : "01"[value >> bit & 1]);
        });
        trace << '\n';
    }
    trace << ".\n" << std::flush;
}

PLI_INT32 step(p_cb_data) {
    if (steps++ % 3 == 0 && steps > 1) sample();
    std::string port, bits;
    while (stimulus >> port && port != "." && stimulus >> bits) {
        s_vpi_value value{};
        value.format = vpiBinStrVal;
        value.value.str = bits.data();
        vpi_put_value(vpi_handle_by_name(port.data(), nullptr), &value, nullptr, vpiNoDelay);
    }
    if (!stimulus) std::_Exit(0);
    s_vpi_time delay{vpiSimTime, 0, 5'000'000, 0};
    s_cb_data callback{};
    callback.reason = cbAfterDelay;
    callback.cb_rtn = step;
    callback.time = &delay;
    vpi_register_cb(&callback);
    return 0;
}

PLI_INT32 begin(p_cb_data) {
    stimulus.open(std::getenv("STIMULUS"));
    trace.open(std::getenv("TRACE"));
    rti::Visitor visitor;
    visitor.object = [](const rti::Object& object) { objects.push_back(object); };
    rti::walk(visitor);
    return step(nullptr);
}

void start() {
    s_cb_data callback{};
    callback.reason = cbStartOfSimulation;
    callback.cb_rtn = begin;
    vpi_register_cb(&callback);
}

}  // namespace

extern "C" {
void (*vlog_startup_routines[])() = {start, nullptr};
}
