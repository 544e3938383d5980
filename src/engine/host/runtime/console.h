// What the design and the simulator print.
#pragma once

#include <string>

namespace campaign {

class Console {
public:
    void print(const char* text, size_t size) {
        recent.append(text, size);
        if (recent.size() > 2 * KEPT) recent.erase(0, recent.size() - KEPT);
    }

    void print(const std::string& text) { print(text.data(), text.size()); }

    // The last lines, to show why a golden run failed.
    const std::string& tail() const { return recent; }

private:
    static constexpr size_t KEPT = 2048;
    std::string recent;
};

inline Console console;

}  // namespace campaign
