//! srun's `--mpi` plugin, through which the ranks of a job find each other.

use super::tool::tool;
use crate::cluster::launcher::plugin_for;
use crate::cluster::world::mpi_description;
use crate::command_error::{CommandError, Result};

/// The plugin that this build's MPI library speaks to.
pub fn suitable_plugin() -> &'static str {
    mpi_description().map_or("none", |description| plugin_for(&description))
}

/// Refuses a plugin that this site's srun lacks, now and not after the wait in the queue.
pub fn check_plugin(plugin: &str) -> Result<()> {
    let Some(offered) = offered_plugins() else {
        return Ok(());
    };
    if offered.iter().any(|name| name == plugin) {
        return Ok(());
    }
    let message = format!(
        "this site's srun has no `{plugin}`, only {}; use one rank, build with the site's own \
         MPI, or give --mpi one of those if the MPI that `cornerflow doctor` names supports it",
        offered.join(", ")
    );
    Err(CommandError::at("--mpi", message))
}

/// None if srun gives no list.
fn offered_plugins() -> Option<Vec<String>> {
    let output = tool("srun").arg("--mpi=list").output().ok()?;
    let listing = [output.stdout, output.stderr].concat();
    let plugins = parse_listing(&String::from_utf8_lossy(&listing));
    (output.status.success() && !plugins.is_empty()).then_some(plugins)
}

/// A line holds a plugin, perhaps after "srun:", or ends in a list of versions after a colon.
fn parse_listing(listing: &str) -> Vec<String> {
    let is_name = |word: &&str| !word.is_empty() && !word.contains(' ');
    listing
        .lines()
        .filter_map(|line| line.rsplit(':').next())
        .flat_map(|names| names.split(','))
        .map(str::trim)
        .filter(is_name)
        .map(String::from)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listings_are_read_with_or_without_a_prefix() {
        let plain = "MPI plugin types are...\n\tnone\n\tpmix\n\
                     specific pmix plugin versions available: pmix_v3,pmix_v4\n";
        assert_eq!(parse_listing(plain), ["none", "pmix", "pmix_v3", "pmix_v4"]);
        let prefixed = "srun: MPI types are...\nsrun: none\nsrun: pmi2\n";
        assert_eq!(parse_listing(prefixed), ["none", "pmi2"]);
    }
}
