//! Geometries in the text format of GeoPDEs, version 2.1.

use super::text;
use crate::Result;
use crate::memory::{self, TryPush};
use crate::spline::{Geometry, Interface, MAX_PATCHES, Patch, Side};
use std::path::Path;

/// Reads a GeoPDEs geometry file. A path that is no file but one of [`Geometry::BUILTIN`] gives
/// that geometry. Messages count patches and sides from 1, as the file does.
pub fn read_geometry(path: impl AsRef<Path>) -> Result<Geometry> {
    read_from(Path::new(""), path.as_ref())
}

/// As [`read_geometry`], with `name` relative to a folder.
pub(super) fn read_from(folder: &Path, name: &Path) -> Result<Geometry> {
    let path = folder.join(name);
    if !path.is_file() && name.extension().is_none() && name.components().count() == 1 {
        let name = name.to_string_lossy();
        if !Geometry::BUILTIN.contains(&&*name) {
            return Err(text::unknown("geometry file or built-in name", &name, Geometry::BUILTIN));
        }
        let mut geometry = Geometry::builtin(&name)?;
        geometry.base = 1;
        return Ok(geometry);
    }
    let content = text::read(&path)?;
    let lines = (1..)
        .zip(content.lines())
        .map(|(number, line)| (number, line.split('#').next().unwrap_or("").trim()));
    let mut reader =
        Reader { lines: lines.filter(|(_, line)| !line.is_empty()).peekable(), line: 1 };
    reader
        .geometry()
        .map_err(|error| error.at(format_args!("{}: line {}", path.display(), reader.line)))
}

struct Reader<'a, L: Iterator<Item = (usize, &'a str)>> {
    lines: std::iter::Peekable<L>,
    /// The line that an error is about.
    line: usize,
}

impl<'a, L: Iterator<Item = (usize, &'a str)>> Reader<'a, L> {
    fn next(&mut self, what: &str) -> Result<&'a str> {
        let (number, line) =
            self.lines.next().ok_or_else(|| error!(InvalidFile, "the file ends before {what}"))?;
        self.line = number;
        Ok(line)
    }

    /// A line of values, of which there must be `count` unless that is `None`.
    fn values<T>(
        &mut self,
        what: &str,
        count: Option<usize>,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values = Vec::new();
        for token in self.next(what)?.split_whitespace() {
            values.try_push(parse(token).map_err(|error| error.at(what))?)?;
        }
        let count = count.unwrap_or(values.len());
        ensure!(
            values.len() == count,
            InvalidFile,
            "{what}: expected {count} numbers on this line, got {}",
            values.len()
        );
        Ok(values)
    }

    fn counts(&mut self, what: &str, count: Option<usize>, least: i64) -> Result<Vec<usize>> {
        self.values(what, count, |token| {
            let value = text::whole(token)?;
            ensure!(value >= least, InvalidFile, "expected at least {least}, got {value}");
            Ok(value as usize)
        })
    }

    fn side(&mut self) -> Result<Side> {
        let numbers = self.counts("a patch and its side", Some(2), 1)?;
        Ok(Side { patch: numbers[0] - 1, side: numbers[1] - 1 })
    }

    fn geometry(&mut self) -> Result<Geometry> {
        let header =
            self.counts("the header \"ndim rdim patches interfaces subdomains\"", None, 0)?;
        let (&[dimension, space, patches, ..], 3..=5) = (&header[..], header.len()) else {
            return Err(error!(
                InvalidFile,
                "the header needs 3 to 5 numbers (ndim rdim patches interfaces subdomains), got {}",
                header.len()
            ));
        };
        let [interfaces, subdomains] = [3, 4].map(|place| header.get(place).copied().unwrap_or(0));
        ensure!(
            (dimension, space) != (2, 3),
            InvalidGeometry,
            "this is a surface in space; only plane and solid domains can be treated"
        );
        ensure!(
            (2..=3).contains(&dimension) && space == dimension,
            InvalidGeometry,
            "ndim and rdim must both be 2 or both be 3, got {dimension} and {space}"
        );
        ensure!(patches >= 1, InvalidFile, "the header declares no patch");
        for (name, count, limit) in [
            ("patches", patches, MAX_PATCHES),
            ("interfaces", interfaces, 3 * MAX_PATCHES),
            ("subdomains", subdomains, MAX_PATCHES),
        ] {
            ensure!(
                count <= limit,
                LimitExceeded,
                "the header declares {count} {name}; the limit is {limit}"
            );
        }
        let mut geometry = Geometry::new();
        geometry.base = 1;
        for number in 1..=patches {
            geometry.add_patch(
                self.patch(dimension).map_err(|error| error.at(format_args!("patch {number}")))?,
            )?;
        }
        for _ in 0..interfaces {
            self.next("an interface")?;
            let sides = [self.side()?, self.side()?];
            let against =
                self.values(
                    "the orientation",
                    Some(2 * dimension - 3),
                    |token| match text::whole(token)? {
                        sign @ (1 | -1) => Ok(sign < 0),
                        other => Err(error!(InvalidFile, "expected 1 or -1, got {other}")),
                    },
                )?;
            geometry.add_interface(match against[..] {
                [swapped, first, second] => Interface { sides, swapped, reversed: [first, second] },
                _ => Interface { sides, swapped: false, reversed: [against[0], false] },
            })?;
        }
        for _ in 0..subdomains {
            self.next("a subdomain")?;
            let mut patches = self.counts("the patches of a subdomain", None, 1)?;
            patches.iter_mut().for_each(|patch| *patch -= 1);
            geometry.add_subdomain(&patches)?;
        }
        while self.lines.peek().is_some() {
            self.next("a boundary")?;
            let mut sides = Vec::new();
            for _ in 0..self.counts("the number of sides of a boundary", Some(1), 0)?[0] {
                sides.try_push(self.side()?)?;
            }
            geometry.add_boundary(&sides)?;
        }
        Ok(geometry)
    }

    fn patch(&mut self, dimension: usize) -> Result<Patch> {
        // Files of one patch often leave its name out.
        let is_number = |token: &str| text::whole(token).is_ok();
        let first = self.lines.peek().map_or("", |(_, line)| line);
        if first.split_whitespace().count() != dimension || !first.split_whitespace().all(is_number)
        {
            self.next("its name")?;
        }
        let degrees = self.counts("the degrees", Some(dimension), 1)?;
        let start = self.line;
        degrees.iter().try_for_each(|&degree| Patch::check_degree(degree))?;
        let mut knots = Vec::new();
        for (count, &degree) in self
            .counts("the numbers of control points", Some(dimension), 2)?
            .into_iter()
            .zip(&degrees)
        {
            let values =
                self.values("a knot vector", Some(count.saturating_add(degree + 1)), text::number)?;
            Patch::check_knots(degree, &values)?;
            knots.push(values);
        }
        let patch = Patch::new(&degrees, &knots.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        let count = patch.control_point_count();
        let coordinates = (0..dimension)
            .map(|_| self.values("the coordinates", Some(count), text::number))
            .collect::<Result<Vec<_>>>()?;
        let weights = self.values("the weights", Some(count), text::number)?;
        Patch::check_weights(&weights)?;
        let points = memory::collect(
            (0..count * dimension)
                .map(|i| coordinates[i % dimension][i / dimension] / weights[i / dimension]),
        )?;
        self.line = start;
        patch.with_control_points(&points, Some(&weights))
    }
}
