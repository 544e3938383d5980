//! SERV, a RISC-V core from outside this project, running `serv/digest.hex`.

use std::fs;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::Project;
use crate::compare::{Reference, outcomes};
use crate::design::{Design, Fault};
use crate::fetch;
use crate::judge::Outcome::{Hang, Latent, Masked, Sdc};

/// Scope, then the registers that its source declares.
const REGISTERS: &[(&str, &str)] = &[
    ("", "memory[0:31][31:0]! read_data[31:0] acknowledge done port[7:0]"),
    ("core.rf_ram.", "memory[0:575][1:0] rdata[1:0] regzero"),
    ("core.rf_ram_if.", "rgnt rcnt[4:0] wdata0_r[0:0] wdata1_r[1:0] wen0_r wen1_r"),
    ("core.rf_ram_if.", "rtrig1 rdata0[1:0] rdata1[0:0] rreq_r"),
    ("core.cpu.alu.", "cmp_r add_cy_r"),
    ("core.cpu.bufreg.", "c_r data[31:2] lsb[1:0]"),
    ("core.cpu.bufreg2.", "dat[31:0]"),
    ("core.cpu.ctrl.", "o_ibus_adr[31:0] pc_plus_4_cy_r pc_plus_offset_cy_r"),
    ("core.cpu.decode.", "opcode[4:0] funct3[2:0] op20 op21 op22 op26 imm25 imm30"),
    ("core.cpu.immdec.", "imm31 imm19_12_20[8:0] imm7 imm30_25[5:0] imm24_20[4:0] imm11_7[4:0]"),
    ("core.cpu.mem_if.", "signbit"),
    ("core.cpu.state.", "o_cnt_done o_ctrl_jump stage_two_req init_done o_cnt[4:2] o_cnt_r[3:0] ibus_cyc"),
    ("core.cpu.state.genblk1.", "misalign_trap_sync_r"),
    ("core.cpu.genblk3.csr.", "o_new_irq mstatus_mie mstatus_mpie mie_mtie mcause31 mcause3_0[3:0] timer_irq_r"),
];

fn design() -> Design {
    let scoped = |&(scope, names): &(&str, &str)| names.split(' ').map(|name| format!("{scope}{name} ")).collect();
    let mut design = Design::read(&fetch::serv(), &REGISTERS.iter().map(scoped).collect::<Vec<String>>().concat());
    for register in &mut design.registers {
        register.path = register.name.replace("genblk3", "genblk5");
    }
    design
}

/// What the program should leave in words 20 to 22.
fn digests() -> [u32; 3] {
    let mut digest = 7_u32;
    [0x9e37_79b9, 0x0bad_cafe, 0x7f4a_7c15].map(|word| {
        digest = digest.wrapping_mul(9) ^ word;
        digest
    })
}

#[test]
fn serv_computes_the_digest_in_a_campaign() {
    let design = design();
    let golden = Reference::new(&design).golden;
    let expected: String = digests().iter().map(|digest| format!("{digest:08x}")).collect();
    assert_eq!(golden.results[20 * 8..23 * 8], expected);

    // With `correct` as its end, the product's golden run only ends on the right digest.
    let mut file: toml::Table = fs::read_to_string(&design.file).unwrap().parse().unwrap();
    file["design"]["sources"] = toml::Value::try_from(&design.sources).unwrap();
    file["workload"]["done"] = "correct".into();
    file["workload"]["inputs"]["expected"] = digests()[2].into();
    let project =
        Project::new(&[("campaign.toml", &file.to_string()), ("digest.hex", include_str!("serv/digest.hex"))]);

    assert_eq!(project.run(&["--count", "200"]).len(), 200);
    assert_eq!(project.summary("out")["golden"]["cycles"], golden.cycles.len());
}

#[test]
fn five_hundred_faults_in_serv_agree_with_icarus() {
    let design = design();
    let reference = Reference::new(&design);
    let sites = design.sites();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // Nine sites in ten are memory, mostly unused, so an even draw would hardly touch the core.
    let (memory, logic): (Vec<_>, Vec<_>) = sites.iter().partition(|it| design.registers[it.register].words.is_some());
    let mut draw = |index| Fault {
        site: (*if index < 350 { &logic } else { &memory }.choose(&mut random).unwrap()).clone(),
        cycle: random.random_range(design.workload.reset.cycles..reference.golden.cycles.len()),
    };
    let faults: Vec<_> = (0..500).map(&mut draw).collect();

    assert_eq!(outcomes(&reference.agreed_verdicts(&faults)), [Sdc, Hang, Latent, Masked]);
}
