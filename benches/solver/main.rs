//! Times of the mesh, the assembler and the solvers, and the quality of the trees.
//! Arguments choose among the parts.

mod depth;
mod quality;
mod topology;

use cotree::gauge::{ACTIVE, Gauge};
use cotree::io::Case;
use cotree::matrix::{complete, verify};
use cotree::reference::{Problem, adapt, curl_curl, eigen, mass};
use cotree::spline::{Basis, Geometry, Mesh, Space};
use std::time::Instant;

fn best_seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let timed = (0..runs).map(|_| {
        let start = Instant::now();
        let result = work();
        (start.elapsed().as_secs_f64(), result)
    });
    timed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// The growth of resident memory at its peak, in MB.
fn peak_megabytes<T>(work: impl FnOnce() -> T) -> f64 {
    let read = |key: &str| {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status.split_once(key).unwrap().1.split_whitespace().next().unwrap().parse::<f64>().unwrap()
            / 1e3
    };
    // SAFETY: it only returns free memory to the system.
    unsafe { libc::malloc_trim(0) };
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = read("VmRSS:");
    work();
    read("VmHWM:") - before
}

/// A mesh whose every level covers the middle half of the one before, in each direction.
fn nested(name: &str, degree: usize, subdivisions: usize, levels: usize) -> Mesh {
    let mut mesh =
        Mesh::new(&Geometry::builtin(name).unwrap(), &[degree], &[subdivisions]).unwrap();
    for level in 0..levels - 1 {
        let [low, high] =
            [-0.25, 0.25].map(|reach| vec![0.5 + reach / f64::from(1 << level); mesh.dimension()]);
        mesh.refine_box(level, &low, &high).unwrap();
    }
    mesh
}

fn space(name: &str, degree: usize, subdivisions: usize, levels: usize) -> Space {
    Space::new(&nested(name, degree, subdivisions, levels)).unwrap()
}

/// Assembles both matrices, and counts their entries.
fn assemble(mesh: &Mesh) -> usize {
    let space = Space::new(mesh).unwrap();
    curl_curl(&space, &[]).unwrap().values().len() + mass(&space, &[]).unwrap().values().len()
}

fn meshes() {
    let mut mesh = nested("cube", 2, 46, 4);
    for threads in [1, 2] {
        mesh.set_threads(threads).unwrap();
        let (seconds, gauge) = best_seconds(5, || Space::new(&mesh).unwrap().gauge().unwrap());
        let dofs = gauge.tree_dofs().unwrap().len() + gauge.cotree_dofs().unwrap().len();
        println!(
            "graphs, exactness test and gauge, {dofs} dofs, 4 levels, {threads} thread(s): {seconds:.3} s"
        );
    }
    let corner = || {
        let mut mesh = nested("cube", 2, 8, 1);
        for level in 0..20 {
            mesh.refine_box(level, &[0.0; 3], &[0.5 / f64::from(1 << level); 3]).unwrap();
        }
        Space::new(&mesh).unwrap().gauge().unwrap()
    };
    println!(
        "20 refinements into a cube's corner: {:.3} s, {:.0} MB",
        best_seconds(3, corner).0,
        peak_megabytes(corner)
    );
}

fn assembly() {
    let (ours, _) = best_seconds(15, || assemble(&nested("square", 3, 64, 1)));
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    let peer =
        std::process::Command::new(python).arg("benches/nutils_assembly.py").output().unwrap();
    let Ok(nutils) = String::from_utf8_lossy(&peer.stdout).trim().parse::<f64>() else {
        panic!("Nutils did not run: {}", String::from_utf8_lossy(&peer.stderr))
    };
    println!(
        "64 x 64 elements of degree 3: {:.1} ms; Nutils {nutils:.2} s, {:.0} times that",
        1e3 * ours,
        nutils / ours
    );
    for (name, degree, subdivisions) in [("square", 3, 64), ("annulus", 3, 32), ("cube", 2, 12)] {
        print!("{name}, degree {degree}, ns a non-zero:");
        let variants = [
            ("uniform", 1, Basis::Hb, 1),
            ("2 threads", 1, Basis::Hb, 2),
            ("4 levels HB", 4, Basis::Hb, 1),
            ("4 levels THB", 4, Basis::Thb, 1),
        ];
        for (label, levels, basis, threads) in
            variants.into_iter().filter(|variant| name != "annulus" || variant.1 == 1)
        {
            let mut mesh = nested(name, degree, subdivisions, levels);
            mesh.set_basis(basis);
            mesh.set_threads(threads).unwrap();
            let (seconds, entries) = best_seconds(7, || assemble(&mesh));
            print!("  {label} {:.0} ({:.0} ms)", 1e9 * seconds / entries as f64, 1e3 * seconds);
        }
        println!();
    }
}

/// The processor time so far of the calling thread, and of the whole process.
fn processor_seconds() -> [f64; 2] {
    [libc::CLOCK_THREAD_CPUTIME_ID, libc::CLOCK_PROCESS_CPUTIME_ID].map(|clock| {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: it writes only to `time`.
        unsafe { libc::clock_gettime(clock, &mut time) };
        time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
    })
}

/// The least wall time of some runs, and of the processor times of this thread and of all.
fn best_times(runs: usize, work: impl Fn()) -> [f64; 3] {
    let timed = (0..runs).map(|_| {
        let before = processor_seconds();
        let (wall, ()) = best_seconds(1, &work);
        let after = processor_seconds();
        [wall, after[0] - before[0], after[1] - before[1]]
    });
    timed.fold([f64::INFINITY; 3], |best, run| [0, 1, 2].map(|i| best[i].min(run[i])))
}

/// The calling thread sleeps while others work, so its processor time is the serial part. The gain
/// that follows from it holds for an even split, and does not depend on the machine's load.
fn threads() {
    println!("assembly in 3D on two threads against one:");
    for (name, degree, subdivisions, levels) in
        [("cube", 2, 12, 1), ("cube", 2, 32, 1), ("cube", 3, 14, 3), ("fichera", 1, 20, 1)]
    {
        let mut mesh = nested(name, degree, subdivisions, levels);
        let [[wall, _, alone], [shared_wall, serial, total]] = [1, 2].map(|threads| {
            mesh.set_threads(threads).unwrap();
            let space = Space::new(&mesh).unwrap();
            best_times(5, || drop((curl_curl(&space, &[]).unwrap(), mass(&space, &[]).unwrap())))
        });
        println!(
            "  {name}, degree {degree}, {} dofs, {levels} level(s), {alone:.3} s: {:.2} times by the clock; \
             serial share {:.0}%, which allows {:.2}",
            Space::new(&mesh).unwrap().dof_count(),
            wall / shared_wall,
            100.0 * serial / total,
            alone / (serial + (total - serial) / 2.0)
        );
    }
}

fn verdicts() {
    for (name, degree, subdivisions) in
        [("square", 1, 204), ("square", 3, 204), ("cube", 2, 16), ("cube", 3, 16)]
    {
        let space = space(name, degree, subdivisions, 3);
        let matrix = curl_curl(&space, &[]).unwrap();
        let gauge = space.gauge().unwrap();
        let (verifying, verdict) = best_seconds(1, || verify(&gauge, matrix.as_csr()).unwrap());
        // A graph whose tree is the right one less 500 dofs: self-loops stay in the cotree.
        let mut tree = gauge.tree_dofs().unwrap();
        let mut nodes = vec![0; 2 * space.dof_count()];
        let mut short = Gauge::new();
        fastrand::Rng::with_seed(1).shuffle(&mut tree);
        tree[500..].iter().for_each(|&dof| nodes[2 * dof as usize] = dof + 1);
        short.set_level(0, &nodes, &vec![ACTIVE; space.dof_count()], None).unwrap();
        short.compute().unwrap();
        let (completing, added) =
            best_seconds(1, || complete(&mut short, matrix.as_csr()).unwrap());
        assert!(verdict.is_valid() && added == 500);
        println!(
            "{name}, degree {degree}, {} dofs: verify {verifying:.1} s, complete with 500 missing {completing:.1} s",
            space.dof_count()
        );
    }
}

/// Ten modes of 24,000 cubic dofs beside another build of the program, which `COTREE_PEER` names.
fn modes_beside_a_peer() {
    let Some(peer) = std::env::var_os("COTREE_PEER") else {
        return println!("set COTREE_PEER to an earlier `cotree` program to compare with it");
    };
    let children_seconds = || {
        // SAFETY: zeros are a valid `rusage`, and the call writes only to it.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
            usage
        };
        let times = [usage.ru_utime, usage.ru_stime];
        times.iter().map(|time| time.tv_sec as f64 + 1e-6 * time.tv_usec as f64).sum::<f64>()
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    let mesh = nested("cube", 3, 14, 3);
    cotree::io::write_elements(&file, &mesh).unwrap();
    let elements = std::fs::read_to_string(&file).unwrap();
    std::fs::write(&file, format!("geometry = 'cube'\ndegree = 3\nsubdivisions = 14\n{elements}"))
        .unwrap();
    for _ in 0..3 {
        let before = processor_seconds()[1];
        let modes = eigen(&Space::new(&mesh).unwrap(), &Problem::default(), 10).unwrap();
        let ours = processor_seconds()[1] - before;
        let before = children_seconds();
        let mut command = std::process::Command::new(&peer);
        let output = command.args(["eigen", "--json"]).arg(file.path()).output().unwrap();
        let theirs = children_seconds() - before;
        let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let difference =
            |i: usize| found["eigenvalues"][i].as_f64().unwrap() / modes.eigenvalues[i] - 1.0;
        println!(
            "10 modes of {} cubic dofs: {ours:.1} processor seconds; the peer {theirs:.1}, {:.2} times that; \
             eigenvalues differ by {:.0e}",
            found["dofs"],
            theirs / ours,
            (0..10).map(|i| difference(i).abs()).fold(0.0, f64::max)
        );
    }
}

fn modes() {
    for (name, degree, subdivisions) in [("square", 3, 144), ("cube", 2, 14), ("cube", 3, 14)] {
        let space = space(name, degree, subdivisions, 3);
        let (seconds, _) = best_seconds(1, || eigen(&space, &Problem::default(), 10).unwrap());
        println!("{name}, degree {degree}, {} dofs: 10 modes in {seconds:.1} s", space.dof_count());
    }
    let case = Case::read("cases/lshape_adaptive.toml").unwrap();
    let (seconds, adapted) =
        best_seconds(1, || adapt(&case.mesh, &case.problem, &case.adaptivity, |_| {}).unwrap());
    let steps = adapted.history.len();
    let last = adapted.history[adapted.history.len() - 1];
    println!(
        "adaptive L-shape: error {:.1e} with {} dofs after {steps} steps and {seconds:.1} s",
        (last.value - 1.47562182408).abs(),
        last.dofs
    );
}

fn scaling() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    for (subdivisions, patches) in [(128, 5_000), (404, 50_000)] {
        let mesh = nested("square", 2, subdivisions, 3);
        let space = space("square", 2, subdivisions, 3);
        cotree::io::matrix_market::write(file("matrix"), &curl_curl(&space, &[]).unwrap()).unwrap();
        cotree::io::graph::GraphFile::from_space(&space).unwrap().write(file("graphs")).unwrap();
        let patch = |i: usize| {
            format!("patch\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n{i} {0} {i} {0}\n0 0 1 1\n1 1 1 1\n", i + 1)
        };
        let records = (0..patches)
            .map(patch)
            .chain((1..patches).map(|i| format!("interface\n{i} 2\n{} 1\n1\n", i + 1)));
        std::fs::write(
            file("strip.txt"),
            format!("2 2 {patches} {}\n", patches - 1) + &records.collect::<String>(),
        )
        .unwrap();
        let refinement =
            |i: usize| format!("[[refine]]\nlevel = 0\npatch = {i}\nelements = [[1, 1]]\n");
        std::fs::write(
            file("case"),
            "geometry = 'strip.txt'\ndegree = 1\n".to_owned()
                + &(1..patches).map(refinement).collect::<String>(),
        )
        .unwrap();
        let jobs: [(&str, &dyn Fn()); 5] = [
            ("mesh and gauge", &|| drop(Space::new(&mesh).unwrap().gauge().unwrap())),
            ("assembly", &|| assert!(assemble(&mesh) > 0)),
            ("matrix file", &|| drop(cotree::io::matrix_market::read(file("matrix")).unwrap())),
            ("graph file", &|| drop(cotree::io::graph::GraphFile::read(file("graphs")).unwrap())),
            ("case of many patches, gauged", &|| {
                drop(Space::new(&Case::read(file("case")).unwrap().mesh).unwrap().gauge().unwrap())
            }),
        ];
        println!("{} dofs; {patches} patches:", space.dof_count());
        jobs.iter().for_each(|(name, job)| {
            println!(
                "  {name:<30}{:>8.3} s {:>6.0} MB",
                best_seconds(3, job).0,
                peak_megabytes(job)
            )
        });
    }
}

fn main() {
    let chosen: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 12] = [
        ("meshes", meshes),
        ("assembly", assembly),
        ("threads", threads),
        ("belts", topology::belts),
        ("repairs", topology::repairs),
        ("valid", topology::valid_gauges),
        ("verdicts", verdicts),
        ("modes", modes),
        ("peer", modes_beside_a_peer),
        ("scaling", scaling),
        ("quality", quality::report),
        ("depth", depth::report),
    ];
    for (name, part) in parts
        .into_iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|wanted| wanted == name))
    {
        println!("-- {name}");
        part();
    }
}
