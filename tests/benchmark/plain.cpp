// plain RUNS CYCLES [final]: runs the workload on a fresh model each time, and prints the
// seconds spent in its cycles. With `final`, the model's final blocks run too.

#include <chrono>
#include <cstdio>
#include <cstdlib>

#include "Vplain.h"
#include "workload.h"

int main(int argc, char** argv) {
    if (argc < 3) return 2;
    const long runs = std::atol(argv[1]), cycles = std::atol(argv[2]);
    std::chrono::duration<double> spent{};

    for (long run = 0; run < runs; ++run) {
        VerilatedContext context;
        // Otherwise each context starts a pool of threads that the model never uses.
        context.threads(1);
        Vplain model{&context};
        model.CLOCK = 0;
        model.RESET = RESET_ACTIVE;
        model.eval();

        const auto started = std::chrono::steady_clock::now();
        for (long cycle = 1; cycle <= cycles; ++cycle) {
            model.CLOCK = 1;
            model.eval();
            model.CLOCK = 0;
            if (cycle == RESET_CYCLES) model.RESET = !RESET_ACTIVE;
            model.eval();
        }
        spent += std::chrono::steady_clock::now() - started;

#ifdef DONE
        if (!model.DONE) {
            std::fputs("the plain model has not finished the workload\n", stderr);
            return 1;
        }
#endif
        if (argc > 3) model.final();
    }
    std::printf("%.9f\n", spent.count());
}
