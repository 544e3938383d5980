// Verilator repeats a `$monitor`, and a `$display` in combinational logic, whenever it evaluates them. A fault brings
// evaluations that golden did not have, so only what is news may reach the console.
#pragma once

#include <string>
#include <utility>

namespace campaign {

class Printer {
public:
    // Whether a rehearsal has taken the text.
    bool intercept(const std::string& text) {
        if (draft) draft->append(text);
        return draft;
    }

    // Runs `code`, and gives what it would have printed.
    template <class Code>
    std::string rehearse(Code code) {
        std::string text;
        struct Restore {
            std::string*& draft;
            std::string* outer;
            ~Restore() { draft = outer; }
        } restore{draft, std::exchange(draft, &text)};
        code();
        return text;
    }

    // Whether this monitor is a new one, or has other values than at its last line.
    bool isNews(unsigned monitor, std::string values) {
        const auto line = std::make_pair(monitor, std::move(values));
        return std::exchange(lastLine, line) != line;
    }

private:
    std::string* draft = nullptr;
    std::pair<unsigned, std::string> lastLine;
};

}  // namespace campaign
