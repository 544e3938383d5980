// A bench may end in the middle of a cycle. Its signals then cannot be compared with another run's
// at the end of that cycle, but only with that run's at the same moment.
#pragma once

#include <utility>

#include "watch.h"

namespace campaign {

// A cycle, and the time since its edge.
using Moment = std::pair<Word, Word>;

// A run that goes on, just before a moment and just after it. A simulator that stops at that moment
// may have made any part of the change.
struct Around {
    const Word *before, *after;

    bool excludes(const Word* values, size_t words) const {
        Word neither = 0;
        for (size_t at = 0; at < words; ++at) neither |= (values[at] ^ before[at]) & (values[at] ^ after[at]);
        return neither != 0;
    }
};

// Golden's values of a watch, at every moment at which they change.
struct Timeline {
    Words cycles, offsets, values;

    void record(Moment moment, const Words& now) {
        if (!cycles.empty() && std::equal(now.begin(), now.end(), values.end() - now.size())) return;
        cycles.push_back(moment.first);
        offsets.push_back(moment.second);
        values.insert(values.end(), now.begin(), now.end());
    }

    // Whether the watch of a run that has ended at `moment` differs from golden.
    __attribute__((cold)) bool differs(const Watch& watch, Moment moment) const {
        size_t after = std::lower_bound(cycles.begin(), cycles.end(), moment.first) - cycles.begin();
        while (after < cycles.size() && at(after) <= moment) ++after;
        --after;
        const size_t before = after > 0 && at(after) == moment ? after - 1 : after, words = watch.words();
        Words now;
        watch.appendTo(now);
        return Around{values.data() + before * words, values.data() + after * words}.excludes(now.data(), words);
    }

private:
    Moment at(size_t change) const { return {cycles[change], offsets[change]}; }
};

// The values of a watch around the moment at which golden ended, in a run that goes on.
class Passing {
public:
    void see(const Watch& watch, Moment now, Moment end) {
        if (now > end) return;
        after.clear();
        watch.appendTo(after);
        if (now < end || before.empty()) before = after;
    }

    __attribute__((cold)) bool differs(const Timeline& golden) const {
        const Word* last = golden.values.data() + golden.values.size() - after.size();
        return Around{before.data(), after.data()}.excludes(last, after.size());
    }

private:
    Words before, after;
};

}  // namespace campaign
