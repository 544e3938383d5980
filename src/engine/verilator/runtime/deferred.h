// The non-blocking assignments of `initial` blocks, from when they are made until they take effect.
#pragma once

#include <cstring>
#include <map>
#include <vector>

namespace campaign {

class Deferred {
public:
    void add(void* variable, size_t size) { copies[variable].resize(size); }

    // Where an assignment to the variable must write.
    void* target(void* variable) {
        const auto found = copies.find(variable);
        if (found == copies.end()) return variable;
        std::vector<char>& copy = found->second;
        const auto [before, first] = pending.try_emplace(variable);
        if (first) {
            std::memcpy(copy.data(), variable, copy.size());
            before->second = copy;
        }
        return copy.data();
    }

    bool isPending() const { return !pending.empty(); }

    // Whether any bit has changed. Other processes may have written other parts meanwhile.
    bool commit() {
        bool changed = false;
        for (const auto& [variable, before] : pending) {
            const std::vector<char>& after = copies[variable];
            char* const bytes = static_cast<char*>(variable);
            for (size_t at = 0; at < after.size(); ++at) {
                const char written = before[at] ^ after[at];
                bytes[at] = (bytes[at] & ~written) | (after[at] & written);
                changed |= written != 0;
            }
        }
        pending.clear();
        return changed;
    }

private:
    // By the variable's address: its next value, and the one that it had at the first assignment.
    std::map<void*, std::vector<char>> copies, pending;
};

}  // namespace campaign
