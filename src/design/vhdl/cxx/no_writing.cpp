// Preloaded into GHDL while it elaborates in the user's folder: a file that the design opens for
// writing there must be neither made nor emptied. The names of those that it reads are added to
// the file CAMPAIGN_READS, since what is cached depends on them.

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include <dlfcn.h>

namespace {

FILE* open_with(const char* function, const char* path, const char* mode) {
    const char* own = std::getenv("CAMPAIGN_OBJECTS");
    const bool harmless = mode[0] == 'r' || (own && std::strcmp(path, own) == 0);
    const auto next = reinterpret_cast<FILE* (*)(const char*, const char*)>(dlsym(RTLD_NEXT, function));
    const char* reads = std::getenv("CAMPAIGN_READS");
    if (FILE* list = reads && mode[0] == 'r' ? next(reads, "a") : nullptr) {
        std::fwrite(path, 1, std::strlen(path) + 1, list);
        std::fclose(list);
    }
    return next(harmless ? path : "/dev/null", mode);
}

}  // namespace

extern "C" FILE* fopen(const char* path, const char* mode) { return open_with("fopen", path, mode); }
extern "C" FILE* fopen64(const char* path, const char* mode) { return open_with("fopen64", path, mode); }
