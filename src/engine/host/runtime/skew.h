// Notices registers that take their values a little after the clock's edge, as behind a clock
// buffer with a delay. An upset at the edge itself would be overwritten there.
#pragma once

#include <map>
#include <utility>

#include "watch.h"

namespace campaign {

class Skew {
public:
    // `ranges` is as for a watch.
    Skew(Kernel& kernel, const Words& ranges) : kernel(kernel) {
        for (size_t at = 0; at < ranges.size(); at += 3) {
            registers.push_back({{ranges[at], ranges[at + 1]}, Watch(kernel, Words(&ranges[at], &ranges[at] + 3))});
        }
    }

    // Called at each moment of golden, in order.
    void see(Word cycle, Word offset) {
        if (busyCycles >= ENOUGH || cycle >= MOST_CYCLES) return;
        bool changed = false, late = false;
        for (Register& one : registers) {
            if (offset == 0) one.delayed = kernel.updatedAt(one.first) > kernel.now();
            const Word hash = one.watch.hash(0);
            if (std::exchange(one.hash, hash) == hash || cycle == 0) continue;
            changed = true;
            late |= offset > 0 && !one.delayed;
        }
        if (changed && std::exchange(lastBusy, cycle) != cycle) ++busyCycles;
        if (late) ++lateCycles[offset];
    }

    // The latest time within a quarter period at which registers change in most cycles, or 0.
    // An unrelated clock's edges drift, and do not count.
    Word found(Word period) const {
        Word latest = 0;
        for (const auto& [offset, cycles] : lateCycles) {
            if (offset < period / 4 && 4 * cycles > 3 * busyCycles) latest = offset;
        }
        return latest;
    }

private:
    static constexpr Word ENOUGH = 200, MOST_CYCLES = 5000;

    struct Register {
        Bit first;
        Watch watch;
        Word hash = 0;
        // Its assignment has a delay, which an upset waits for anyway.
        bool delayed = false;
    };

    Kernel& kernel;
    std::vector<Register> registers;
    Word busyCycles = 0, lastBusy = 0;
    std::map<Word, Word> lateCycles;
};

}  // namespace campaign
