// Two lines of execution in one thread, which a fork copies both of.
#pragma once

#include <setjmp.h>
#include <ucontext.h>

#include <cstddef>
#include <utility>

namespace campaign {

class Stack {
public:
    // The first switch to this stack will call `entry`, which must not return.
    void prepare(void (*entry)()) {
        fresh = new ucontext_t;
        getcontext(fresh);
        fresh->uc_stack.ss_sp = new char[BYTES];
        fresh->uc_stack.ss_size = BYTES;
        fresh->uc_link = nullptr;
        makecontext(fresh, entry, 0);
    }

    // Returns when the other switches back. `swapcontext` would make a system call each time, which
    // costs as much as a small design's cycle.
    __attribute__((noinline)) void switchTo(Stack& other) {
        if (_setjmp(paused)) return;
        if (other.fresh) setcontext(std::exchange(other.fresh, nullptr));
        _longjmp(other.paused, 1);
    }

private:
    static constexpr size_t BYTES = 8 << 20;
    ucontext_t* fresh = nullptr;
    jmp_buf paused;
};

}  // namespace campaign
