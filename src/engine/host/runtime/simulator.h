// What the worker needs from a simulator. Each engine implements it.
#pragma once

#include <string>
#include <vector>

#include "channel.h"

namespace campaign {

// One bit of the design. What `object` numbers is the engine's own affair.
struct Bit {
    Word object, offset;
};

// Where a bit's value lies: it is 1 when the bits of `mask` in `byte` equal `one`.
struct Cell {
    std::uint8_t* byte = nullptr;
    std::uint8_t mask = 0, one = 0;

    bool isOne() const { return byte && (*byte & mask) == one; }
};

struct Flip {
    Word cycle;
    Bit bit;
    bool latch;
};

struct Memory {
    void* start = nullptr;
    size_t size = 0;
};

class Observer {
public:
    // The signals hold their values for the end of the cycle.
    virtual void sample() = 0;

protected:
    ~Observer() = default;
};

class Simulator {
public:
    // The design has ended the simulation itself.
    bool finished = false;
    // An assertion has failed, or the simulator has stopped on an error.
    bool failed = false;

    // Takes the engine's own part of the set-up message.
    virtual void configure(Message& setup) = 0;
    virtual Cell locate(Bit bit) = 0;
    // The whole state, if copying these bytes restores it. Otherwise every run is a process of its own.
    virtual Memory state() = 0;

    // From time zero to just before edge 0.
    virtual void start() = 0;
    // Through the rising edge that opens `cycle`, until logic has settled.
    virtual void edge(Word cycle) = 0;
    // Inverts the bits together, reads them back, and lets logic settle again.
    virtual void flip(const Flip* first, const Flip* end) = 0;
    // To the end of `cycle`, where it calls the observer.
    virtual void complete(Word cycle, Observer& observer) = 0;

protected:
    ~Simulator() = default;
};

// Answers campaign's requests on standard input and output, until it hangs up.
[[noreturn]] void serve(Simulator& simulator);

}  // namespace campaign
