//! The ranks of one run. A lone process is a world of one rank, in which MPI is never started.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Launcher;
#[cfg(feature = "mpi")]
use super::mpi_link::{Link, version};
use crate::command_error::{CommandError, Result};

/// Without MPI there is never a link.
#[cfg(not(feature = "mpi"))]
mod no_link {
    pub enum Link {}

    impl Link {
        pub fn connect() -> Option<Self> {
            None
        }
        pub fn rank(&self) -> usize {
            match *self {}
        }
        pub fn size(&self) -> usize {
            match *self {}
        }
        pub fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
            match *self {}
        }
        pub fn send(&mut self, _: usize, _: &[u8]) {
            match *self {}
        }
        pub fn abort(&self, _: u8) -> ! {
            match *self {}
        }
    }

    pub fn version() -> String {
        "none (built without MPI)".into()
    }
}
#[cfg(not(feature = "mpi"))]
use no_link::{Link, version};

pub fn mpi_version() -> String {
    version()
}

pub struct World {
    link: Option<Link>,
    pause: Duration,
}

impl World {
    const SHORTEST_PAUSE: Duration = Duration::from_micros(100);

    /// Refuses copies that a launcher started but that cannot reach each other.
    pub fn join() -> Result<Self> {
        let launcher = Launcher::detect();
        let link = if launcher.connects && launcher.copies != Some(1) {
            Link::connect()
        } else {
            None
        };
        let world = Self {
            link,
            pause: Self::SHORTEST_PAUSE,
        };
        let Some(copies) = launcher.copies.filter(|&copies| copies > world.size()) else {
            return Ok(world);
        };
        let remedy = match cfg!(feature = "mpi") {
            true => {
                "use `srun --mpi=pmix` (see `srun --mpi=list`), or the mpirun of the MPI that `cornerflow doctor` names"
            }
            false => {
                "this build has no MPI, so start one copy, or build it with its default features"
            }
        };
        Err(CommandError::BadInput(format!(
            "{copies} copies were started, but they are not connected by MPI; {remedy}"
        )))
    }

    pub fn rank(&self) -> usize {
        self.link.as_ref().map_or(0, Link::rank)
    }

    pub fn size(&self) -> usize {
        self.link.as_ref().map_or(1, Link::size)
    }

    pub fn send(&mut self, to: usize, message: &impl Serialize) {
        if let Some(link) = &mut self.link {
            link.send(
                to,
                &postcard::to_stdvec(message).expect("a vector has room"),
            );
        }
    }

    /// To every other rank, from rank 0.
    pub fn announce(&mut self, message: &impl Serialize) {
        (1..self.size()).for_each(|rank| self.send(rank, message));
    }

    pub(super) fn try_receive<T: DeserializeOwned>(&mut self) -> Option<(usize, T)> {
        let (from, bytes) = self.link.as_mut()?.receive()?;
        self.pause = Self::SHORTEST_PAUSE;
        Some((
            from,
            postcard::from_bytes(&bytes).expect("every rank runs the same binary"),
        ))
    }

    /// How long to sleep before looking for messages again. It grows while none come.
    pub(super) fn pause(&mut self) -> Duration {
        self.pause =
            (2 * self.pause).min(Duration::from_millis(if self.size() == 1 { 25 } else { 5 }));
        self.pause
    }

    pub fn receive<T: DeserializeOwned>(&mut self) -> (usize, T) {
        loop {
            match self.try_receive() {
                Some(message) => return message,
                None => std::thread::sleep(self.pause()),
            }
        }
    }

    /// On rank 0, every rank's value in order; elsewhere nothing.
    pub fn gather<T: Serialize + DeserializeOwned>(&mut self, value: T) -> Vec<T> {
        if self.rank() > 0 {
            self.send(0, &value);
            return Vec::new();
        }
        let mut values: Vec<(usize, T)> = [(0, value)]
            .into_iter()
            .chain((1..self.size()).map(|_| self.receive()))
            .collect();
        values.sort_by_key(|value| value.0);
        values.into_iter().map(|value| value.1).collect()
    }

    /// Ends every rank now.
    pub fn abort(&self, status: u8) -> ! {
        self.link.as_ref().map_or_else(
            || std::process::exit(status.into()),
            |link| link.abort(status),
        )
    }
}

impl Drop for World {
    /// A rank that unwinds would leave the others waiting.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.abort(1);
        }
    }
}
