// Reads what GHDL prints: the only place where it tells of assertions, errors and the bench's end.
#pragma once

#include <pthread.h>
#include <sys/mman.h>

#include <utility>

#include "console.h"
#include "kernel.h"

namespace campaign {

class Reports {
public:
    explicit Reports(Kernel& kernel) : kernel(kernel) {}

    // Points standard output at a file in memory, and each forked process at a new one.
    static void capture() {
        renew();
        pthread_atfork(nullptr, nullptr, renew);
    }

    // Takes what has been printed since the last call.
    void read() {
        std::fflush(stdout);
        if (*head == UNWRITTEN) return;
        const off_t size = lseek(STDOUT_FILENO, 0, SEEK_CUR);
        const size_t had = unread.size();
        unread.resize(had + size);
        if (pread(STDOUT_FILENO, unread.data() + had, size, 0) != size) giveUp("cannot read what GHDL printed");
        lseek(STDOUT_FILENO, 0, SEEK_SET);
        *head = UNWRITTEN;
        size_t start = 0;
        for (size_t end; (end = unread.find('\n', start)) != std::string::npos; start = end + 1) {
            take(std::string_view(unread).substr(start, end + 1 - start));
        }
        unread.erase(0, start);
    }

    // GHDL has stopped for good.
    void end() {
        read();
        if (!unread.empty()) take(std::exchange(unread, {}));
        Status& status = kernel.status;
        if (!status.finished) (troubled ? status.broken : status.starved) = true;
        status.failed |= status.broken;
    }

private:
    // The start of the file shows whether there is anything to read, with no system call.
    static constexpr Word UNWRITTEN = 0x8182838485868788;
    static inline volatile Word* head;

    Kernel& kernel;
    std::string unread;
    // GHDL has reported an error of its own, and all that follows explains it.
    bool troubled = false;

    static void renew() {
        const int file = memfd_create("console", 0);
        if (file < 0 || dup2(file, STDOUT_FILENO) < 0) giveUp("cannot make a file in memory");
        void* const page = ftruncate(file, sizeof(Word)) == 0
                               ? mmap(nullptr, sizeof(Word), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                               : MAP_FAILED;
        if (page == MAP_FAILED) giveUp("cannot map a file in memory");
        head = static_cast<Word*>(page);
        *head = UNWRITTEN;
        close(file);
    }

    static bool has(std::string_view line, std::string_view words) { return line.find(words) != line.npos; }

    // Fails, unless golden did the same. `what` is shown to the user in that case.
    void failUnlessGoldenDid(const std::string& what) {
        if (kernel.learning) kernel.tolerated.insert(what);
        kernel.status.failed |= !kernel.tolerated.count(what);
    }

    void take(std::string_view line) {
        if (kernel.status.finished) return;
        const size_t time = line.find(":@"), kind = line.find(":(", time), text = line.find("): ", kind);
        const std::string_view severity = text == line.npos ? "" : line.substr(kind, text - kind);
        const bool report = has(severity, "(assertion ") || has(severity, "(report ") || has(severity, "(psl ");
        if (!kernel.endMessage.empty() && has(line, kernel.endMessage)) {
            kernel.status.finished = true;
            console.remark(line);
        } else if (report && has(severity, " error")) {
            console.remark(line);
            failUnlessGoldenDid(std::string(line.substr(0, time)) +
                                ": this assertion fails in the golden run too, so it is not judged");
        } else if (report && !has(severity, " failure")) {
            // The time is left out, so that a run that says the same a little later does not differ.
            console.print(line.substr(text + 3));
        } else if (report || troubled || isError(line)) {
            troubled = true;
            console.remark(line);
        } else if (line.starts_with("simulation finished @") || line.starts_with("simulation stopped @")) {
            stop(line);
        } else {
            console.print(line);
        }
    }

    // GHDL puts its program's name first.
    static bool isError(std::string_view line) {
        return line.starts_with(std::string(program_invocation_name) + ":error:") || has(line, "by --stop-delta=");
    }

    void stop(std::string_view line) {
        console.remark(line);
        const size_t status = line.find("with status ");
        if (status != line.npos && !line.ends_with(" 0\n")) {
            failUnlessGoldenDid("the golden run ends " + std::string(line.substr(status, line.size() - status - 1)) +
                                ", so that status counts as success");
        }
        kernel.status.finished = true;
    }
};

}  // namespace campaign
