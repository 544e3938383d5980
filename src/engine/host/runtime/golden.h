// The run with no fault, and what is kept of it.
#pragma once

#include <ctime>

#include "supervisor.h"
#include "watch.h"

namespace campaign {

// What ends a run, and what is observed.
struct Experiment {
    Cell done;
    Word cycles = NEVER;
    Watch outputs, alarms, results, state;

    Experiment() = default;
    Experiment(Simulator& simulator, Message& setup) {
        const Words bit = setup.list();
        if (!bit.empty()) done = simulator.locate({bit[0], bit[1]});
        cycles = setup.word();
        for (Watch* watch : {&outputs, &alarms, &results, &state}) *watch = Watch(simulator, setup.list());
    }

    bool endsWith(Word cycle, const Simulator& simulator) const {
        return done.isOne() || simulator.finished || cycle + 1 == cycles;
    }

    Word checkpoint() const { return results.hash(state.hash(0)); }
};

struct Golden {
    Word cycles = 0;
    Trace outputs, alarms;
    Words results, state;
    Words checkpointCycles, checkpointHashes;

    void write(Message& message) {
        message.put(cycles);
        for (const Words* list : lists()) message.put(*list);
    }

    void read(Message& message) {
        cycles = message.word();
        for (Words* list : lists()) *list = message.list();
    }

private:
    std::vector<Words*> lists() {
        return {&outputs.cycles, &outputs.values, &alarms.cycles,    &alarms.values,
                &results,        &state,          &checkpointCycles, &checkpointHashes};
    }
};

class GoldenRun : Observer {
public:
    enum Ending : Word { ENDED, ENDLESS, FAILED, STUCK };

    Golden golden;
    // Of everything observed, to tell whether two tries agree.
    Word digest = 0;

    // Without `keep` it stores no traces, so that an endless run does not fill the memory.
    GoldenRun(Simulator& simulator, const Experiment& experiment, bool keep, const Words& checkpoints)
        : simulator(simulator), experiment(experiment), keep(keep) {
        golden.checkpointCycles = checkpoints;
        golden.checkpointHashes.resize(checkpoints.size());
    }

    Ending run(Word mostCycles, Word mostSeconds) {
        simulator.start();
        for (; cycle < mostCycles; ++cycle) {
            progress->reach(cycle);
            simulator.edge(cycle);
            simulator.complete(cycle, *this);
            golden.cycles = cycle + 1;
            if (simulator.failed) return FAILED;
            commit();
            if (ends) return ENDED;
            if (cycle % 1024 == 0 && Word(std::clock() / CLOCKS_PER_SEC) >= mostSeconds) break;
        }
        return ENDLESS;
    }

private:
    Simulator& simulator;
    const Experiment& experiment;
    const bool keep;
    Word cycle = 0;
    size_t checkpoint = 0;
    bool ends = false;
    Words outputs, alarms;

    bool atCheckpoint() const {
        return checkpoint < golden.checkpointCycles.size() && golden.checkpointCycles[checkpoint] == cycle;
    }

    static void read(const Watch& watch, Words& values) {
        values.clear();
        watch.appendTo(values);
    }

    void sample() override {
        read(experiment.outputs, outputs);
        read(experiment.alarms, alarms);
        if (atCheckpoint()) golden.checkpointHashes[checkpoint] = experiment.checkpoint();
        ends = experiment.endsWith(cycle, simulator);
        if (!ends) return;
        read(experiment.results, golden.results);
        read(experiment.state, golden.state);
    }

    void absorb(const Words& values) {
        for (Word value : values) digest = mix(digest + 1, value);
    }

    void commit() {
        if (atCheckpoint()) ++checkpoint;
        absorb(outputs);
        absorb(alarms);
        if (ends) {
            absorb(golden.results);
            absorb(golden.state);
        }
        if (!keep) return;
        golden.outputs.record(cycle, outputs);
        golden.alarms.record(cycle, alarms);
    }
};

}  // namespace campaign
