// GHDL as a kernel: a VPI module inside the user's own simulation.
//
// GHDL wants to call us, and the worker wants to call GHDL, so the worker runs on a stack of its
// own. It asks for a callback, switches to GHDL, and goes on when that callback switches back.
#include <map>

#include "clocking.h"
#include "files.h"
#include "imports.h"
#include "reports.h"
#include "scalar.h"
#include "stack.h"

namespace campaign {
namespace {

// A design that rewrites a stuck bit this often at one time never settles.
constexpr int MOST_ROUNDS = 1000;

Stack ghdlStack, workerStack;
bool ghdlRuns = false, ghdlStopped = false;

PLI_INT32 toWorker(p_cb_data) {
    ghdlRuns = false;
    ghdlStack.switchTo(workerStack);
    return 0;
}

PLI_INT32 stopped(p_cb_data) {
    ghdlStopped = true;
    return toWorker(nullptr);
}

void callBack(PLI_INT32 reason, Word delay, PLI_INT32 (*routine)(p_cb_data)) {
    s_vpi_time time{vpiSimTime, PLI_UINT32(delay >> 32), PLI_UINT32(delay), 0};
    s_cb_data callback{};
    callback.reason = reason;
    callback.cb_rtn = routine;
    callback.time = &time;
    vpi_register_cb(&callback);
}

class Ghdl final : public Kernel {
public:
    void configure(Message&) override {
        top = rti::top();
        rti::Visitor visitor;
        visitor.object = [&](const rti::Object& object) { objects.push_back(object); };
        rti::walk(visitor);
        for (int exponent = -15; exponent < vpi_get(vpiTimePrecision, nullptr); ++exponent) tick *= 10;
        reports.read();
    }

    Cell locate(Bit bit) override { return scalar(bit).cell(); }

    Memory state() override { return {}; }

    void drive(const Pin& input, bool value) override {
        const Scalar port = scalar(input.bit);
        if (started) {
            if (pending.count(port.slot) || input.cell.isOne() != value) stage(port, value, Write::Input);
            return;
        }
        // Before time zero, so that no process ever sees a U.
        const int64_t number = port.with(port.read(), value);
        for (void* place : {port.value(), static_cast<void*>(&port.signal->driving)}) port.write(place, number);
    }

    void start(const Pin*) override {
        started = true;
        resume(cbReadWriteSynch, 0);
    }

    bool roseAtStart(Bit bit) override {
        const Scalar clock = scalar(bit);
        if (!clock.signal || !clock.cell().isOne()) return false;
        Cell before = clock.cell();
        before.byte = reinterpret_cast<std::uint8_t*>(&clock.signal->last);
        return before.isKnown() && !before.isOne();
    }

    void settle() override {
        for (int round = 0; !status.ended(); ++round) {
            hold();
            if (pending.empty() && !moving) return;
            if (round == MOST_ROUNDS) status.failed = status.broken = true;
            flush();
        }
    }

    void advance(Word until) override {
        if (until > time && !status.ended()) resume(cbAfterDelay, (until - time) / tick);
    }

    void step() override {
        resume(cbReadWriteSynch, 0);
        settle();
    }

    Word now() override { return time; }

    Word updatedAt(Bit bit) override {
        const grt::Signal* signal = scalar(bit).signal;
        const grt::Transaction* next = signal && signal->driverCount == 1 ? signal->drivers->first->next : nullptr;
        return next && next->kind == grt::Transaction::Value ? next->time * tick : time;
    }

    Outcome obstacle(Bit bit) override {
        const Scalar site = scalar(bit);
        if (!site.signal) return UNDECIDED;
        if (site.signal->driverCount > 1 || site.signal->portCount > 0) return SEVERAL_DRIVERS;
        return site.type->value_bytes > sizeof(int32_t) ? TOO_WIDE : UNDECIDED;
    }

    void deposit(const Pin& pin, bool value, bool latch, bool forced) override {
        const Scalar site = scalar(pin.bit);
        // A force takes a whole scalar, so a bit of a number is held by writing it again and again.
        const bool trueForce = forced && site.signal && site.type->bits == 1;
        if (forced && !trueForce) stuck.push_back({site, value});
        // An open latch takes its input again at once, as it does in hardware.
        if (latch && !forced && site.signal) site.signal->wakeDriver();
        stage(site, value, trueForce ? Write::Force : Write::Deposit);
    }

    void propagate() override { settle(); }

    void release() override {}

private:
    struct Write {
        enum Kind { Input, Force, Deposit };

        Scalar scalar;
        int64_t number;
        Kind kind;
    };

    rti::Context top{};
    std::vector<rti::Object> objects;
    Reports reports{*this};
    // The femtoseconds in GHDL's unit of time.
    Word tick = 1, time = 0;
    bool started = false;
    // GHDL is at the start of a time step, not at its end.
    bool moving = false;
    // By slot, since several bits of one number may change together.
    std::map<char*, Write> pending;
    std::vector<std::pair<Scalar, bool>> stuck;

    Scalar scalar(Bit bit) const { return Scalar(objects.at(bit.object), bit.offset); }

    void resume(PLI_INT32 reason, Word delay) {
        callBack(reason, delay, toWorker);
        ghdlRuns = true;
        workerStack.switchTo(ghdlStack);
        ghdlStopped ? reports.end() : reports.read();
        // With nothing left to happen, GHDL has moved to the end of time.
        if (status.starved) return;
        moving = reason == cbAfterDelay;
        s_vpi_time clock{vpiSimTime, 0, 0, 0};
        vpi_get_time(nullptr, &clock);
        time = (Word(clock.high) << 32 | clock.low) * tick;
    }

    void stage(const Scalar& scalar, bool level, Write::Kind kind) {
        // Once the simulation is over, all that is left to do is compare the values.
        if (!scalar.signal || status.ended()) return scalar.write(scalar.value(), scalar.with(scalar.read(), level));
        Write& write = pending.try_emplace(scalar.slot, Write{scalar, scalar.read(), kind}).first->second;
        write.number = scalar.with(write.number, level);
    }

    void hold() {
        for (const auto& [site, level] : stuck) {
            if (site.cell().isOne() != level) stage(site, level, Write::Deposit);
        }
    }

    // Makes the pending writes, and runs to the end of the time step.
    void flush() {
        const std::map<char*, Write> writes = std::exchange(pending, {});
        for (const auto& [slot, write] : writes) {
            if (write.kind == Write::Deposit) write.scalar.signal->setDriver(write.number, write.scalar.type->value_bytes);
            grt::force(top, slot, write.number);
        }
        resume(cbReadWriteSynch, 0);
        if (ghdlStopped) return;
        for (const auto& [slot, write] : writes) {
            grt::Signal& signal = *write.scalar.signal;
            if (!(signal.flags & grt::Signal::FORCED) || write.scalar.read() != write.number) {
                giveUp("GHDL did not make a write to a signal");
            }
            if (write.kind != Write::Deposit) continue;
            signal.flags &= ~grt::Signal::FORCED;
            // The design may have written it while it was forced.
            const int64_t driven = signal.driverCount ? write.scalar.read(&signal.drivers->first->value) : write.number;
            if (driven != write.number) pending.emplace(slot, Write{write.scalar, driven, Write::Deposit});
        }
    }
};

const Channel* channel;

void runWorker() {
    try {
        work(*new Ghdl, *channel);
    } catch (const std::exception& error) {
        giveUp(error.what());
    }
}

void load() {
    channel = new Channel(takeStandardStreams());
    Reports::capture();
    void* const ours = reinterpret_cast<void*>(openFor);
    const bool narrow = replaceImport("fopen", ours), wide = replaceImport("fopen64", ours);
    if (!narrow && !wide) giveUp("this GHDL opens files in a way that cannot be kept apart for each run");

    workerStack.prepare(runWorker);
    callBack(cbStartOfSimulation, 0, toWorker);
    callBack(cbEndOfSimulation, 0, stopped);
    // Some errors end the program with no callback.
    std::atexit([] {
        if (ghdlRuns) stopped(nullptr);
    });
}

}  // namespace
}  // namespace campaign

extern "C" {
__attribute__((visibility("default"))) void (*vlog_startup_routines[])() = {campaign::load, nullptr};
}
