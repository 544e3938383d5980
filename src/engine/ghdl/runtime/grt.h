// GHDL's scalar signals, and how to change one so that the design can overwrite it.
//
// The layouts are private to GHDL (src/grt/grt-signals.ads); the self-test vouches for each build.
#pragma once

#include "rti.hpp"

namespace campaign::grt {

struct Transaction {
    enum Kind : uint8_t { Value, Direct } kind;
    int32_t line;
    Transaction* next;
    int64_t time;
    union {
        int64_t value;
        // Of a direct driver: where the process puts its next value.
        void* staged;
    };
};

struct Driver {
    Transaction *first, *last;
    void* process;
};

// A process that an event resumes.
struct Sensitivity {
    bool dynamic;
    Sensitivity* next;
    void* process;
};

struct Signal {
    static constexpr uint16_t FORCED = 0x100;
    static constexpr uint8_t OUT_PORT = 3;

    int64_t driving, last, lastEvent, lastActive;
    void* effective;
    uint8_t event, active, hasActive, valueMode;
    uint16_t flags;
    int32_t net;
    void* links[3];
    Sensitivity* sensitive;
    uint32_t portCount;
    void* ports;
    uint32_t dumpIndex;
    alignas(8) uint8_t mode;
    alignas(8) uint32_t driverCount;
    Driver* drivers;

    // An `out` port may have no effective value of its own.
    void* value() { return mode == OUT_PORT ? &driving : effective; }

    // Changes what the driver believes it drives, or a write of the old value would be no change to it.
    void setDriver(int32_t number, size_t bytes) {
        if (driverCount == 0) return;
        std::memcpy(&drivers->first->value, &number, bytes);
        if (drivers->last->kind == Transaction::Direct) std::memcpy(drivers->last->staged, &number, bytes);
    }

    // Makes the driving process run whenever the signal changes.
    void wakeDriver() {
        if (driverCount == 0) return;
        Sensitivity** tail = &sensitive;
        while (*tail) tail = &(*tail)->next;
        *tail = new Sensitivity{false, nullptr, drivers->process};
    }
};

// Forces the signal whose pointer lies at `slot`, with an event in the next delta. VPI cannot name
// most signals, so this passes it a handle that describes the slot as an integer port.
inline void force(const rti::Context& top, char* slot, int32_t number) {
    using namespace rti::raw;
    constexpr uint16_t PORT_DECLARATION = 1079;
    static const Enumeration integer{{I32, 0, 0, 0, "integer"}, 0, nullptr};
    static const Subtype subtype{{SubScalar, 0, 0, 0, "integer"}, &integer.node, 0};
    const Object port{{Port, 0, grt::Signal::OUT_PORT, 0, "port"}, uintptr_t(slot) - uintptr_t(top.base), &subtype.node, 0};
    struct {
        alignas(8) int32_t type;
        alignas(8) uint16_t kind;
        rti::Context context;
        const Object* object;
        char unused[200];
    } handle{vpiNet, PORT_DECLARATION, top, &port, {}};
    s_vpi_value value{};
    value.format = vpiIntVal;
    value.value.integer = number;
    vpi_put_value(reinterpret_cast<vpiHandle>(&handle), &value, nullptr, vpiForceFlag);
}

}  // namespace campaign::grt
