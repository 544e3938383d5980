//! What the name of a signal suggests.

use std::sync::LazyLock;

use regex::Regex;

use super::pattern;

pub static CLOCK: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(clk|clock|(^|_)ck)(_?(i|in|p|[0-9]+\w*))?$|^(clk|clock)"));
pub static RESET: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)reset|(^|_|sys|hw|sw)[aihnps]{0,2}rst|^(i_)?n?(res|por|clrn)(_?[nbi]+)?$"));
pub static ACTIVE_LOW: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)(rst|reset|res|por|clr)\w*?_?(n|_b|_l|_x)(_?i|_in)?$|(rst|reset)b|(^|_)n_?(rst|res)")
});

/// What a clock and its reset have in common: `w` for both `wclk` and `wrst_n`.
pub fn domain(name: &str) -> String {
    static KIND: LazyLock<Regex> = LazyLock::new(|| pattern(r"clk|clock|(rst|reset)n?"));
    let name = name.to_lowercase();
    let rest = KIND.replace(&name, "_");
    rest.split('_').filter(|word| !matches!(*word, "n" | "i" | "ni" | "in")).collect()
}
