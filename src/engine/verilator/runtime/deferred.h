// The non-blocking assignments of `initial` blocks, from when they are made until they take effect.
#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "channel.h"

namespace campaign {

// Times are in Verilator's unit.
class Deferred {
public:
    void add(void* variable, size_t size) { sizes[static_cast<char*>(variable)] = size; }

    // Where an assignment to the variable must write, to take effect at `due`.
    void* target(void* address, Word due) {
        const auto known = sizes.find(static_cast<char*>(address));
        if (known == sizes.end()) return address;
        const auto [variable, size] = *known;
        // It starts from the value that the assignments before it will leave.
        const char* start = variable;
        auto write = writes.begin();
        for (; write != writes.end() && write->due <= due; ++write) {
            if (write->variable != variable) continue;
            if (write->due == due) return write->after.data();
            start = write->after.data();
        }
        const Bytes value(start, start + size);
        return writes.insert(write, {due, variable, value, value, Bytes(size)})->after.data();
    }

    // This part of a target is assigned, also where its value stays the same.
    void cover(const void* address, size_t size) {
        for (Write& write : writes) {
            const size_t offset = reinterpret_cast<size_t>(address) - reinterpret_cast<size_t>(write.after.data());
            if (offset < write.after.size()) std::fill_n(&write.covered[offset], size, ~0);
        }
    }

    Word nextTime() const { return writes.empty() ? NEVER : writes.front().due; }

    // Makes the assignments that are due, and leaves alone the bits that they did not write.
    bool commit(Word now) {
        bool changed = false;
        auto write = writes.begin();
        for (; write != writes.end() && write->due <= now; ++write) {
            for (size_t at = 0; at < write->after.size(); ++at) {
                const char written = write->covered[at] | (write->before[at] ^ write->after[at]);
                const char different = (write->variable[at] ^ write->after[at]) & written;
                write->variable[at] ^= different;
                changed |= different != 0;
            }
        }
        writes.erase(writes.begin(), write);
        return changed;
    }

private:
    using Bytes = std::vector<char>;

    struct Write {
        Word due;
        char* variable;
        Bytes before, after, covered;
    };

    std::map<char*, size_t> sizes;
    // The earliest first.
    std::vector<Write> writes;
};

}  // namespace campaign
