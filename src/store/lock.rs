//! One run to an output. The kernel's lock ends with its process; but shared file systems may lack
//! it, or keep it to one node, so the owner also signs the file and touches it every second.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{JoinHandle, sleep};
use std::time::{Duration, Instant, SystemTime};

/// The ranks of a killed launcher take about a second to go.
const PATIENCE: Duration = Duration::from_millis(2500);
const BEAT: Duration = Duration::from_secs(1);
/// An owner that has not touched the file for this long is dead.
const SILENCE: Duration = Duration::from_secs(10);

pub struct Lock {
    lost: Arc<AtomicBool>,
    heartbeat: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    file: File,
}

fn this_host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into()
}

/// The signature in the file, and when it was last touched. Opening it makes NFS look again.
fn pulse(path: &Path) -> Option<(String, SystemTime)> {
    let file = File::open(path).ok()?;
    let signature = io::read_to_string(&file)
        .ok()
        .filter(|signature| !signature.is_empty())?;
    Some((signature, file.metadata().ok()?.modified().ok()?))
}

fn age(touched: SystemTime) -> Duration {
    touched.elapsed().unwrap_or_default()
}

/// Whether the kernel's lock says nothing about this signature's owner.
fn is_out_of_sight(signature: &str, locks_work: bool) -> bool {
    !locks_work || !signature.ends_with(&format!(" on {}", this_host()))
}

impl Lock {
    /// Takes the lock in a folder that it makes, or returns who holds it.
    pub fn take(path: &Path) -> io::Result<Result<Self, String>> {
        let (began, owner) = (Instant::now(), || {
            pulse(path).map_or("another process".into(), |pulse| pulse.0)
        });
        let (file, locks_work) = loop {
            path.parent()
                .filter(|folder| !folder.is_dir())
                .map_or(Ok(()), fs::create_dir)
                .or_else(unless_present)?;
            let file = File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .open(path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) if began.elapsed() > PATIENCE => {
                    return Ok(Err(owner()));
                }
                Err(TryLockError::WouldBlock) => sleep(BEAT / 20),
                // An owner that finishes removes the file that it had locked.
                _ if fs::metadata(path).map(|named| named.ino()).ok()
                    != Some(file.metadata()?.ino()) => {}
                taken => break (file, taken.is_ok()),
            }
        };
        let first = pulse(path).filter(|(signature, _)| is_out_of_sight(signature, locks_work));
        // Clocks differ between nodes, so a recent pulse is watched rather than trusted.
        if first
            .as_ref()
            .is_some_and(|(_, touched)| age(*touched) < 30 * SILENCE)
        {
            for _ in 0..SILENCE.div_duration_f64(BEAT / 4) as usize {
                sleep(BEAT / 4);
                if pulse(path).is_some_and(|now| Some(now) != first) {
                    return Ok(Err(owner()));
                }
            }
        }
        let signature = format!("process {} on {}", std::process::id(), this_host());
        file.set_len(0)?;
        file.write_all_at(signature.as_bytes(), 0)?;
        if !locks_work {
            // Of two that sign at once, the later one wins.
            file.sync_data()?;
            sleep(BEAT);
            if owner() != signature {
                return Ok(Err(owner()));
            }
        }
        Self::beating(file, path.into(), signature).map(Ok)
    }

    fn beating(file: File, path: PathBuf, signature: String) -> io::Result<Self> {
        let (lost, (stop, stopped)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        let (flag, touched) = (lost.clone(), file.try_clone()?);
        let thread = std::thread::Builder::new().spawn(move || {
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                if pulse(&path).is_some_and(|(owner, _)| owner != signature)
                    || matches!(path.try_exists(), Ok(false))
                {
                    return flag.store(true, Ordering::Relaxed);
                }
                touched
                    .set_modified(SystemTime::now())
                    .and_then(|()| touched.sync_all())
                    .ok();
            }
        })?;
        Ok(Self {
            lost,
            heartbeat: Some((stop, thread)),
            file,
        })
    }

    pub fn check(&self) -> io::Result<()> {
        match self.lost.load(Ordering::Relaxed) {
            true => Err(io::Error::other(
                "the run's folder was removed, or another run took it over",
            )),
            false => Ok(()),
        }
    }

    /// Who holds the lock now, if anyone does.
    pub fn holder(path: &Path) -> Option<String> {
        let (signature, touched) = pulse(path)?;
        let is_alive = match File::open(path).ok()?.try_lock_shared() {
            Err(TryLockError::WouldBlock) => true,
            free => is_out_of_sight(&signature, free.is_ok()) && age(touched) < SILENCE,
        };
        is_alive.then_some(signature)
    }
}

fn unless_present(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::AlreadyExists {
        Ok(())
    } else {
        Err(error)
    }
}

impl Drop for Lock {
    /// An unsigned file tells the next run, on any host, that it need not wait.
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.heartbeat.take() {
            drop(stop);
            thread.join().ok();
        }
        if self.check().is_ok() {
            self.file.set_len(0).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_owner_on_another_host_is_respected_while_it_beats_and_not_after() {
        let folder = tempfile::tempdir().unwrap();
        let (path, signature) = (
            folder.path().join("lock"),
            "process 1 on elsewhere".to_owned(),
        );
        fs::write(&path, &signature).unwrap();
        let remote = Lock::beating(
            File::options().write(true).open(&path).unwrap(),
            path.clone(),
            signature.clone(),
        );
        assert_eq!(Lock::take(&path).unwrap().err().as_ref(), Some(&signature));
        assert_eq!(Lock::holder(&path).as_ref(), Some(&signature));
        drop(remote);

        fs::write(&path, &signature).unwrap();
        File::open(&path)
            .unwrap()
            .set_modified(SystemTime::now() - 60 * SILENCE)
            .unwrap();
        assert!(Lock::holder(&path).is_none() && Lock::take(&path).unwrap().is_ok());
    }
}
