// A worker's main loop. The first process never simulates: it stays at time zero, and forks.
#include <fcntl.h>

#include "referee.h"
#include "tracer.h"

namespace campaign {
namespace {

enum Request : Word { GOLDEN, LOAD, BATCH, TRACE };

// Past this size a fork, which copies only the pages that change, is cheaper than a copy.
constexpr size_t MOST_COPIED_BYTES = 8 << 20;
constexpr size_t SNAPSHOT_BYTES = 64 << 20;
constexpr size_t MOST_SNAPSHOTS = 512;

struct Snapshot {
    std::vector<char> bytes;
    Status status;
    size_t printed;
};

struct Unobserved : Observer {
    void sample() override {}
};

std::vector<Run> readRuns(Message message) {
    std::vector<Run> runs(message.word());
    if (runs.size() > Progress::MOST_RUNS) giveUp("a batch is too large");
    for (Run& run : runs) {
        run.start = message.word();
        run.checkpoints = message.word();
        run.flips.resize(message.word());
        for (Flip& flip : run.flips) flip = {message.word(), {message.word(), message.word()}, message.word() != 0};
    }
    return runs;
}

class Server {
public:
    Server(Simulator& simulator, Message& setup, const Channel& channel)
        : simulator(simulator), kernel(simulator.kernel), channel(channel), experiment(kernel, setup) {
        memory = kernel.state();
        if (memory.size > MOST_COPIED_BYTES) memory = {};
    }

    [[noreturn]] void serve() {
        for (;;) {
            Message request = channel.receive();
            switch (request.word()) {
            case GOLDEN: runGolden(request); break;
            case LOAD: load(request); break;
            case BATCH: serveBatches(); break;
            case TRACE: trace(request); break;
            default: giveUp("an unknown request");
            }
        }
    }

private:
    Simulator& simulator;
    Kernel& kernel;
    const Channel channel;
    Experiment experiment;
    Memory memory;
    Golden golden;
    Word timeout = 0, stallSeconds = 0;

    // The cycle whose edge the golden simulation has just passed.
    Word position = 0;
    Word spacing = 1;
    std::vector<Snapshot> snapshots;

    void runGolden(Message& request) {
        experiment.cycles = request.word();
        const Word mostCycles = request.word(), mostSeconds = request.word(), stall = request.word();
        const bool keep = request.word();
        const Words checkpoints = request.list();
        progress->reach(0);
        const End end = supervise(stall, [&] {
            GoldenRun run(simulator, experiment, keep, checkpoints);
            Message reply;
            reply.put(run.run(mostCycles, mostSeconds));
            reply.put(run.golden.cycles).put(console.tail()).put(run.digest).put(run.lively());
            reply.put(run.edges.first).put(run.edges.shortest).put(run.edges.longest).put(kernel.now());
            reply.put(run.skew.found(run.edges.shortest));
            reply.put(kernel.tolerated.size());
            for (const std::string& place : kernel.tolerated) reply.put(place);
            if (keep) run.golden.write(reply);
            channel.send(reply);
            return FINISHED;
        });
        if (end == End::Finished) return;
        Message reply;
        reply.put(end == End::Stalled ? GoldenRun::STUCK : GoldenRun::FAILED).put(progress->cycle + 1);
        channel.send(reply.put(std::string("the simulation crashed")));
    }

    void trace(Message& request) {
        const Word cycles = request.word(), stall = request.word();
        const Words ranges = request.list();
        supervise(stall, [&] {
            kernel.learning = true;
            Tracer(simulator, ranges, channel).run(cycles);
            return FINISHED;
        });
        channel.send({});
    }

    void load(Message& request) {
        experiment.cycles = request.word();
        timeout = request.word();
        simulator.deadline = request.word();
        simulator.period = request.word();
        stallSeconds = request.word();
        for (Word count = request.word(); count > 0; --count) kernel.tolerated.insert(request.text());
        golden.read(request);
        if (experiment.console) console.expected = &golden.console;
        if (memory.size == 0) return;
        spacing = 1 + golden.cycles / std::min(MOST_SNAPSHOTS, SNAPSHOT_BYTES / memory.size);
    }

    // A batch is two messages: the request, with the earliest start, and then the runs.
    void serveBatches() {
        End end;
        do end = supervise(stallSeconds, [&] { return walk(); });
        while (end == End::Rewind);
        // The answer is short of the runs that came after this one, so campaign asks for them again.
        decideByEnd(end);
        sendVerdicts();
    }

    static void decideByEnd(End end) {
        if (!progress->running) giveUp("the simulation stopped on its way to a fault, where golden did not");
        progress->decide({end == End::Stalled ? HANG : ABORT, progress->cycle, NEVER, 0});
    }

    void sendVerdicts() {
        Message reply;
        reply.put(progress->decided);
        for (Word index = 0; index < progress->decided; ++index) {
            const Verdict& verdict = progress->verdicts[index];
            reply.put(verdict.outcome).put(verdict.cycle).put(verdict.errorCheckpoint).put(verdict.flipsLeft);
        }
        progress->decided = 0;
        channel.send(reply);
    }

    // Follows golden, and starts each run from there. It serves batch after batch.
    Exit walk() {
        simulator.start();
        simulator.edge(0);
        for (;;) {
            for (const Run& run : readRuns(channel.receive())) memory.size ? runOnCopy(run) : runInChild(run);
            sendVerdicts();
            Message request = channel.receive();
            if (request.word() != BATCH) giveUp("a request came out of order");
            if (memory.size == 0 && request.word() < position) return REWIND;
        }
    }

    void advanceTo(Word cycle) {
        Unobserved nobody;
        while (position < cycle) {
            simulator.complete(position, nobody);
            progress->reach(++position);
            simulator.edge(position);
        }
    }

    void execute(const Run& run) {
        progress->reach(position);
        progress->running = true;
        progress->decide(Referee(simulator, experiment, golden, run, position).judge(timeout));
    }

    void runInChild(const Run& run) {
        advanceTo(run.start);
        const End end = supervise(stallSeconds, [&] {
            execute(run);
            return FINISHED;
        });
        if (end != End::Finished) decideByEnd(end);
    }

    void restore(size_t snapshot) {
        std::memcpy(memory.start, snapshots[snapshot].bytes.data(), memory.size);
        kernel.release();
        kernel.status = snapshots[snapshot].status;
        console.length = snapshots[snapshot].printed;
        console.differs = false;
        position = snapshot * spacing;
        kernel.advance(position * simulator.period);
    }

    void runOnCopy(const Run& run) {
        const size_t nearest = run.start / spacing;
        while (snapshots.size() <= nearest) {
            if (!snapshots.empty()) restore(snapshots.size() - 1);
            advanceTo(snapshots.size() * spacing);
            const char* const bytes = static_cast<const char*>(memory.start);
            snapshots.push_back({{bytes, bytes + memory.size}, kernel.status, console.length});
        }
        restore(nearest);
        execute(run);
    }
};

// Moves a standard stream out of the design's reach.
int takeOver(int stream) {
    const int ours = fcntl(stream, F_DUPFD_CLOEXEC, 64);
    const int null = open("/dev/null", O_RDWR);
    if (ours < 0 || null < 0 || dup2(null, stream) < 0) giveUp("cannot redirect the standard streams");
    close(null);
    return ours;
}

}  // namespace

Channel takeStandardStreams() {
    const int input = takeOver(STDIN_FILENO), output = takeOver(STDOUT_FILENO);
    troubleStream = takeOver(STDERR_FILENO);
    return Channel(input, output);
}

void serve(Simulator& simulator, Message& setup, const Channel& channel) {
    startSupervising();
    Server(simulator, setup, channel).serve();
}

}  // namespace campaign
