// What the design and the simulator print.
#pragma once

#include <string>
#include <string_view>

namespace campaign {

class Console {
public:
    // Golden's text, which the design's is compared with as it comes. Null if nobody observes it.
    const std::string* expected = nullptr;
    // Where golden keeps its text.
    std::string* kept = nullptr;

    // How far the design's text has come, and whether it has left golden's.
    size_t length = 0;
    bool differs = false;

    // The design's own words.
    void print(std::string_view text) {
        if (kept) kept->append(text);
        if (expected && !differs) differs = expected->compare(length, text.size(), text) != 0;
        length += text.size();
        remark(text);
    }

    // The simulator's words, which are never compared.
    void remark(std::string_view text) {
        recent.append(text);
        if (recent.size() > 2 * KEPT) recent.erase(0, recent.size() - KEPT);
    }

    bool isShort() const { return expected && length < expected->size(); }

    // The last lines, to show why a golden run failed.
    const std::string& tail() const { return recent; }

private:
    static constexpr size_t KEPT = 2048;
    std::string recent;
};

inline Console console;

}  // namespace campaign
