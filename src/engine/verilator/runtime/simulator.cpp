// Drives a Verilated top through its ports, a cycle at a time.
#include "simulator.h"

#include <cstdarg>

#include "console.h"
#include "model.h"
#include "verilated.h"

namespace campaign {
namespace {

// Verilator cannot go on with this run: its logic does not settle, for example.
struct Fatal {};

// The bytes of the C type that Verilator gives a packed value.
Word storageBytes(Word bits) {
    if (bits > 64) return (bits + 31) / 32 * 4;
    return bits > 32 ? 8 : bits > 16 ? 4 : bits > 8 ? 2 : 1;
}

void set(Cell cell, bool value) {
    if (cell.byte) *cell.byte = value ? *cell.byte | cell.mask : *cell.byte & ~cell.mask;
}

class Verilator final : public Simulator {
public:
    void configure(Message& setup) override {
        context.threads(1);
        context.randSeed(1);
        const char* arguments[] = {"campaign"};
        context.commandArgs(1, arguments);
        base = static_cast<std::uint8_t*>(model::create(&context));

        plain = setup.word();
        for (size_t index = 0; index < model::variableCount; ++index) {
            wordBits.push_back(setup.word());
            const Word words = setup.word();
            names.push_back(setup.text());
            if (words * storageBytes(wordBits[index]) != model::variables[index].size) {
                giveUp("Verilator does not hold `" + names[index] + "` as an array of words");
            }
        }
        clock = cells(setup).at(0);
        for (Cell cell : cells(setup)) reset = cell;
        resetLevel = setup.word();
        resetCycles = setup.word();
        ones = cells(setup);

        period = setup.word();
        for (int exponent = -15; exponent < context.timeprecision(); ++exponent) period /= 10;
        period = std::max<Word>(period, 2);
    }

    Cell locate(Bit bit) override {
        const Word bits = wordBits[bit.object], word = bit.offset / bits, within = bit.offset % bits;
        const std::uint8_t mask = 1 << within % 8;
        return {base + model::variables[bit.object].offset + word * storageBytes(bits) + within / 8, mask, mask};
    }

    Memory state() override { return plain ? Memory{base, model::stateSize} : Memory{}; }

    void start() override {
        for (Cell one : ones) set(one, true);
        // Reset goes active at time zero, an edge that asynchronous resets need.
        set(reset, !resetLevel);
        guard(model::initialise);
        set(reset, resetCycles > 0 ? resetLevel : !resetLevel);
        // A design's assertions need not hold before its first edge has reset it.
        failedToStart = failed;
        guard(model::settle);
        eval();
    }

    void edge(Word cycle) override {
        context.time(cycle * period);
        set(clock, true);
        eval();
        if (cycle == 0) failed = failedToStart || broken;
    }

    void flip(const Flip* first, const Flip* end) override {
        expected.clear();
        for (const Flip* flip = first; flip != end; ++flip) {
            const Cell cell = locate(flip->bit);
            expected.push_back(!cell.isOne());
            set(cell, expected.back());
        }
        guard(model::settle);
        for (const Flip* flip = first; flip != end; ++flip) {
            // An open latch takes its input again at once.
            if (flip->latch || locate(flip->bit).isOne() == expected[flip - first]) continue;
            giveUp("an upset of `" + names[flip->bit.object] + "` did not stay: logic drives that bit");
        }
        // The bit may be a clock or a reset of other registers.
        eval();
    }

    void complete(Word cycle, Observer& observer) override {
        if (!finished) {
            context.time(cycle * period + period / 2);
            set(clock, false);
            eval();
        }
        if (!finished && cycle + 1 == resetCycles) {
            set(reset, !resetLevel);
            eval();
        }
        observer.sample();
    }

private:
    VerilatedContext context;
    std::uint8_t* base = nullptr;
    bool plain = false;
    Words wordBits;
    std::vector<std::string> names;
    Cell clock, reset;
    bool resetLevel = false;
    Word resetCycles = 0, period = 0;
    std::vector<Cell> ones;
    std::vector<bool> expected;
    bool failedToStart = false, broken = false;

    std::vector<Cell> cells(Message& setup) {
        const Words bits = setup.list();
        std::vector<Cell> found;
        for (size_t at = 0; at < bits.size(); at += 2) found.push_back(locate({bits[at], bits[at + 1]}));
        return found;
    }

    template <class Phase>
    void guard(Phase phase) {
        try {
            phase();
        } catch (const Fatal&) {
            failed = broken = true;
        }
    }

    void eval() {
        guard([&] { model::eval(plain); });
    }
};

Verilator* verilator;

void report(const char* file, int line, const std::string& what) {
    const std::string place = line > 0 ? std::string(file) + ":" + std::to_string(line) : file;
    console.print((place.empty() ? "" : place + ": ") + what + "\n");
}

// IEEE 1800, 12.4.2 and 12.5.3: a broken `unique` or `priority` is a warning, and simulation goes on.
bool lastLineIsViolationReport() {
    const std::string& text = console.tail();
    const size_t start = text.size() < 2 ? std::string::npos : text.rfind('\n', text.size() - 2);
    for (const char* words : {"case, but ", "statement violated"}) {
        if (text.find(words, start + 1) != std::string::npos) return true;
    }
    return false;
}

}  // namespace
}  // namespace campaign

using namespace campaign;

int campaignPrint(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char* text = nullptr;
    const int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) giveUp("out of memory");
    console.print(text, size);
    std::free(text);
    return size;
}

void vl_finish(const char*, int, const char*) { verilator->finished = true; }

void vl_stop(const char* file, int line, const char*) {
    if (lastLineIsViolationReport()) return console.print("(simulation goes on)\n");
    report(file, line, "the simulation stops on an error");
    verilator->failed = true;
}

void vl_fatal(const char* file, int line, const char*, const char* message) {
    report(file ? file : "", line, message);
    throw Fatal{};
}

void vl_warn(const char* file, int line, const char*, const char* message) {
    report(file ? file : "", line, message);
    // A campaign on a memory that was never loaded would mean nothing.
    if (file && *file && std::strstr(message, "$readmem file not found")) verilator->failed = true;
}

int main() {
    verilator = new Verilator;
    serve(*verilator);
}
