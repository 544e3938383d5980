// The Verilated design. Only `model.cpp` is compiled again for each design.
#pragma once

#include <cstddef>
#include <cstdint>

class VerilatedContext;

namespace campaign::model {

struct Variable {
    // From the start of the state.
    size_t offset, size;
};

extern const Variable variables[];
extern const size_t variableCount;
extern const size_t stateSize;

// Returns the state: every variable of every instance, in one block.
void* create(VerilatedContext* context);
// Runs initial values and `initial` blocks.
void initialise();
// Evaluates all combinational logic. `eval` alone would not see a write that is not to an input.
void settle();
// Answers the changes of inputs and clocks. `plain` says that the design has no objects on the heap.
void eval(bool plain);
// When a bench's next delay is over, or all ones.
std::uint64_t nextTime();

}  // namespace campaign::model
