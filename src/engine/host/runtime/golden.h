// The run with no fault, and what is kept of it.
#pragma once

#include <ctime>
#include <utility>

#include "console.h"
#include "injector.h"
#include "moments.h"
#include "skew.h"
#include "supervisor.h"

namespace campaign {

// What ends a run, what is observed, and what a fault does.
struct Experiment {
    Cell done;
    Word cycles = NEVER;
    Watch outputs, alarms, results, state;
    bool console = false;
    Effect effect = Effect::Invert;
    // From the edge to its faults.
    Word delay = 0;
    // The design's registers, as for a watch.
    Words registers;

    Experiment(Kernel& kernel, Message& setup) {
        for (const Pin& pin : kernel.pins(setup)) done = pin.cell;
        for (Watch* watch : {&outputs, &alarms, &results, &state}) *watch = Watch(kernel, setup.list());
        console = setup.word();
        effect = Effect(setup.word());
        delay = setup.word();
        registers = setup.list();
    }

    bool endsWith(Word cycle, const Status& status) const {
        return done.isOne() || status.finished || cycle + 1 == cycles;
    }

    Word checkpoint() const { return results.hash(state.hash(0)); }
};

struct Golden {
    Word cycles = 0;
    // It ended because nothing was left to happen, so other runs may end so too.
    bool starved = false;
    // How long after its last edge a bench ended, if it ended by itself.
    Word cut = NEVER;
    Trace outputs, alarms;
    Timeline outputMoments, alarmMoments;
    Words results, state;
    Words checkpointCycles, checkpointHashes;
    std::string console;

    void write(Message& message) {
        message.put(cycles).put(starved).put(cut).put(console);
        for (const Words* list : lists()) message.put(*list);
    }

    void read(Message& message) {
        cycles = message.word();
        starved = message.word();
        cut = message.word();
        console = message.text();
        for (Words* list : lists()) *list = message.list();
    }

private:
    std::vector<Words*> lists() {
        std::vector<Words*> all{&results, &state, &checkpointCycles, &checkpointHashes};
        for (Trace* trace : {&outputs, &alarms}) all.insert(all.end(), {&trace->cycles, &trace->values});
        for (Timeline* line : {&outputMoments, &alarmMoments}) {
            all.insert(all.end(), {&line->cycles, &line->offsets, &line->values});
        }
        return all;
    }
};

// When the rising edges came.
struct Edges {
    Word first = 0, last = 0, shortest = NEVER, longest = 0;

    void add(Word cycle, Word time) {
        if (cycle == 0) {
            first = time;
        } else {
            shortest = std::min(shortest, time - last);
            longest = std::max(longest, time - last);
        }
        last = time;
    }
};

class GoldenRun : Observer {
public:
    enum Ending : Word { ENDED, ENDLESS, FAILED, STUCK, NO_EDGE };

    Golden golden;
    Edges edges;
    Skew skew;
    // Of everything observed, to tell whether two tries agree.
    Word digest = 0;

    // Without `keep` it stores no traces, so that an endless run does not fill the memory.
    GoldenRun(Simulator& simulator, const Experiment& experiment, bool keep, const Words& checkpoints)
        : skew(simulator.kernel, keep ? experiment.registers : Words()),
          simulator(simulator),
          status(simulator.kernel.status),
          experiment(experiment),
          keep(keep) {
        golden.checkpointCycles = checkpoints;
        golden.checkpointHashes.resize(checkpoints.size());
    }

    Ending run(Word mostCycles, Word mostSeconds) {
        simulator.kernel.learning = true;
        if (experiment.console) console.kept = &golden.console;
        simulator.start();
        if (status.ended() || status.failed) return status.failed ? FAILED : NO_EDGE;
        firstEnd = experiment.checkpoint();
        for (; cycle < mostCycles; ++cycle) {
            progress->reach(cycle);
            simulator.edge(cycle);
            edges.add(cycle, simulator.kernel.now());
            simulator.complete(cycle, *this);
            golden.cycles = cycle + 1;
            if (status.failed) return FAILED;
            commit();
            if (ends) return ENDED;
            if (cycle % 1024 == 0 && Word(std::clock() / CLOCKS_PER_SEC) >= mostSeconds) break;
        }
        return ENDLESS;
    }

    // Whether anything observed ever changed. Known only with `keep`.
    bool lively() const {
        return golden.outputs.cycles.size() > 1 || golden.alarms.cycles.size() > 1 || !golden.console.empty() ||
               lastEnd != firstEnd;
    }

private:
    Simulator& simulator;
    const Status& status;
    const Experiment& experiment;
    const bool keep;
    Word cycle = 0;
    size_t checkpoint = 0, printed = 0, absorbed = 0;
    bool ends = false;
    Words outputs, alarms;
    Word firstEnd = 0, lastEnd = 0;

    bool atCheckpoint() const {
        return checkpoint < golden.checkpointCycles.size() && golden.checkpointCycles[checkpoint] == cycle;
    }

    static void read(const Watch& watch, Words& values) {
        values.clear();
        watch.appendTo(values);
    }

    void moment(Word offset) override {
        if (!keep) return;
        read(experiment.outputs, outputs);
        read(experiment.alarms, alarms);
        golden.outputMoments.record({cycle, offset}, outputs);
        golden.alarmMoments.record({cycle, offset}, alarms);
        if (status.ended()) golden.cut = offset;
        skew.see(cycle, offset);
    }

    void sample() override {
        read(experiment.outputs, outputs);
        read(experiment.alarms, alarms);
        printed = golden.console.size();
        if (atCheckpoint()) golden.checkpointHashes[checkpoint] = experiment.checkpoint();
        golden.starved = status.starved;
        ends = experiment.endsWith(cycle, status) || status.starved;
        if (!ends) return;
        read(experiment.results, golden.results);
        read(experiment.state, golden.state);
        lastEnd = experiment.checkpoint();
    }

    template <class Values>
    void absorb(const Values& values) {
        for (Word value : values) digest = mix(digest + 1, value);
    }

    void commit() {
        if (atCheckpoint()) ++checkpoint;
        absorb(outputs);
        absorb(alarms);
        absorb(std::string_view(golden.console).substr(absorbed, printed - absorbed));
        absorbed = printed;
        if (ends) {
            absorb(golden.results);
            absorb(golden.state);
            golden.console.resize(printed);
        }
        if (keep) {
            golden.outputs.record(cycle, outputs);
            golden.alarms.record(cycle, alarms);
        } else {
            golden.console.erase(0, std::exchange(absorbed, 0));
        }
    }
};

}  // namespace campaign
