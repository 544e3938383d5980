// Replaces a function of the C library in the running program. A VPI module is loaded too late to
// come before that library, and LD_PRELOAD cannot name a path with a space.
#pragma once

#include <link.h>
#include <sys/mman.h>

#include <string_view>

#include "channel.h"

namespace campaign {

// Returns whether the program imports `name`.
inline bool replaceImport(std::string_view name, void* function) {
    const link_map* program = _r_debug.r_map;
    const auto entry = [&](Elf64_Sxword tag) -> Elf64_Addr {
        for (const Elf64_Dyn* item = program->l_ld; item->d_tag != DT_NULL; ++item) {
            if (item->d_tag == tag) return item->d_un.d_ptr;
        }
        return 0;
    };
    // The loader has already relocated these addresses on most machines.
    const auto address = [&](Elf64_Sxword tag) { return entry(tag) + (entry(tag) < program->l_addr ? program->l_addr : 0); };
    const auto* symbols = reinterpret_cast<const Elf64_Sym*>(address(DT_SYMTAB));
    const auto* names = reinterpret_cast<const char*>(address(DT_STRTAB));
    const Elf64_Addr page = sysconf(_SC_PAGESIZE);
    bool found = false;
    for (const auto& [table, size] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, std::pair{DT_RELA, DT_RELASZ}}) {
        const auto* relocation = reinterpret_cast<const Elf64_Rela*>(address(table));
        for (size_t left = entry(size) / sizeof *relocation; left > 0; --left, ++relocation) {
            if (name != names + symbols[ELF64_R_SYM(relocation->r_info)].st_name) continue;
            const Elf64_Addr slot = program->l_addr + relocation->r_offset;
            if (mprotect(reinterpret_cast<void*>(slot / page * page), page, PROT_READ | PROT_WRITE) != 0) return false;
            *reinterpret_cast<void**>(slot) = function;
            found = true;
        }
    }
    return found;
}

}  // namespace campaign
