// Puts faults into a simulation.
#pragma once

#include <algorithm>

#include "simulator.h"

namespace campaign {

// In the order of `Effect` in `experiment.rs`.
enum class Effect : Word { Invert, StickAtZero, StickAtOne };

// Makes the flips together, at least `delay` after the edge that has just come.
// Returns what prevents one, or UNDECIDED.
inline Outcome inject(Simulator& simulator, Effect effect, Word delay, const Flip* first, const Flip* end) {
    Kernel& kernel = simulator.kernel;
    Word updated = delay > 0 ? kernel.now() + delay : 0;
    for (const Flip* flip = first; flip != end; ++flip) {
        // A later write is no longer this edge's doing.
        const Word at = kernel.updatedAt(flip->bit);
        if (at > kernel.now() && at - kernel.now() < simulator.period / 2) updated = std::max(updated, at);
    }
    if (updated > 0) {
        kernel.advance(updated);
        kernel.settle();
    }
    for (const Flip* flip = first; flip != end; ++flip) {
        if (const Outcome obstacle = kernel.obstacle(flip->bit); obstacle != UNDECIDED) return obstacle;
        if (effect == Effect::Invert && !kernel.locate(flip->bit).isKnown()) return NOT_BINARY;
    }
    for (const Flip* flip = first; flip != end; ++flip) {
        const Pin pin = kernel.pin(flip->bit);
        const bool value = effect == Effect::Invert ? !pin.cell.isOne() : effect == Effect::StickAtOne;
        kernel.deposit(pin, value, flip->latch, effect != Effect::Invert);
    }
    kernel.propagate();
    return UNDECIDED;
}

}  // namespace campaign
