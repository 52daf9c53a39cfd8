//! GeoJSON, and other JSON that holds lists of points.

use geojson::{GeoJson, GeometryValue, Position};
use num_complex::Complex64;
use serde_json::Value;

use super::reading::{Block, Boundary, Complaint, Reading, Trace};

const GEOJSON_TYPES: [&str; 9] = [
    "Feature",
    "FeatureCollection",
    "GeometryCollection",
    "LineString",
    "MultiLineString",
    "MultiPoint",
    "MultiPolygon",
    "Point",
    "Polygon",
];

/// A shorter list of points is a box or a mark, and no outline.
const FEWEST_POINTS: usize = 3;

/// None unless the text is JSON with names in it. Bare lists of numbers are read as brackets.
pub fn read(text: &str) -> Option<Result<Reading, Complaint>> {
    let inside = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace());
    let first_key = inside.strip_prefix('{')?.trim_start();
    first_key.starts_with('"').then(|| read_documents(text))
}

/// One document, or one on each line.
fn read_documents(text: &str) -> Result<Reading, Complaint> {
    let mut found = Found::default();
    for document in serde_json::Deserializer::from_str(text).into_iter::<Value>() {
        let document = document.map_err(|error| {
            let message = format!("this is not valid JSON: {error}; export it again");
            Complaint::new(error.line().max(1), message)
        })?;
        found.search(&document)?;
    }
    if found.blocks.is_empty() {
        let marks = std::mem::take(&mut found.marks);
        found.add(marks, Boundary::Label);
    }
    let columns = match found.is_geojson {
        true => "the coordinates of GeoJSON",
        false => "the points of JSON",
    };
    Ok(Reading::new(found.blocks, columns))
}

#[derive(Default)]
struct Found {
    blocks: Vec<Block>,
    /// Single points, which make the outline only where there is no line.
    marks: Vec<Complex64>,
    is_geojson: bool,
}

impl Found {
    fn add(&mut self, points: Vec<Complex64>, boundary: Boundary) {
        let trace = Trace::on_one_line(points, 1);
        self.blocks.push(Block { trace, boundary });
    }

    fn search(&mut self, value: &Value) -> Result<(), Complaint> {
        let name = value["type"].as_str();
        if name.is_some_and(|name| GEOJSON_TYPES.contains(&name)) {
            return self.add_geojson(value);
        }
        if let Some(points) = list_of_points(value).or_else(|| lists_of_coordinates(value)) {
            self.add(points, Boundary::Label);
            return Ok(());
        }
        match value {
            Value::Array(items) => items.iter().try_for_each(|item| self.search(item)),
            Value::Object(parts) => parts.values().try_for_each(|part| self.search(part)),
            _ => Ok(()),
        }
    }

    fn add_geojson(&mut self, value: &Value) -> Result<(), Complaint> {
        self.is_geojson = true;
        let document = serde_json::from_value(value.clone()).map_err(|error| {
            Complaint::new(
                1,
                format!("this is not valid GeoJSON: {error}; export it again"),
            )
        })?;
        let geometries = match document {
            GeoJson::Geometry(geometry) => vec![geometry],
            GeoJson::Feature(feature) => Vec::from_iter(feature.geometry),
            GeoJson::FeatureCollection(all) => {
                let features = all.features.into_iter();
                features.filter_map(|feature| feature.geometry).collect()
            }
        };
        for geometry in geometries {
            self.add_geometry(geometry.value);
        }
        Ok(())
    }

    fn add_geometry(&mut self, geometry: GeometryValue) {
        let (lines, boundary) = match geometry {
            GeometryValue::Point { coordinates } => return self.marks.push(point(&coordinates)),
            GeometryValue::MultiPoint { coordinates } => {
                return self.marks.extend(coordinates.iter().map(point));
            }
            GeometryValue::GeometryCollection { geometries } => {
                return (geometries.into_iter()).for_each(|part| self.add_geometry(part.value));
            }
            GeometryValue::LineString { coordinates } => (vec![coordinates], Boundary::Label),
            GeometryValue::MultiLineString { coordinates } => (coordinates, Boundary::Label),
            GeometryValue::Polygon { coordinates } => (coordinates, Boundary::NewCurve),
            GeometryValue::MultiPolygon { coordinates } => {
                (coordinates.concat(), Boundary::NewCurve)
            }
        };
        for line in lines {
            self.add(line.iter().map(point).collect(), boundary.clone());
        }
    }
}

fn point(position: &Position) -> Complex64 {
    match position.as_slice() {
        [x, y, ..] => Complex64::new(*x, *y),
        _ => f64::NAN.into(),
    }
}

/// The x and the y of an object, in either letter case.
fn named_parts(value: &Value) -> Option<[&Value; 2]> {
    let part = |name: &str| value.get(name).or(value.get(name.to_uppercase()));
    Some([part("x")?, part("y")?])
}

/// A part that is no number gives NaN, which is refused later by its place.
fn from_parts([x, y]: [&Value; 2]) -> Complex64 {
    let number = |part: &Value| part.as_f64().unwrap_or(f64::NAN);
    Complex64::new(number(x), number(y))
}

/// `[[x, y], …]` or `[{"x": x, "y": y}, …]`.
fn list_of_points(value: &Value) -> Option<Vec<Complex64>> {
    let point = |item: &Value| {
        // A digitiser's project has the pixel in x and y, and the calibrated point in `value`.
        let calibrated = item.get("value").filter(|value| value.is_array());
        let parts = match calibrated.unwrap_or(item).as_array().map(Vec::as_slice) {
            Some([x, y]) => [x, y],
            Some(_) => return None,
            None => named_parts(item)?,
        };
        (parts.iter().any(|part| part.is_number())).then(|| from_parts(parts))
    };
    let items = value
        .as_array()
        .filter(|list| list.len() >= FEWEST_POINTS)?;
    items.iter().map(point).collect()
}

/// `{"x": […], "y": […]}`.
fn lists_of_coordinates(value: &Value) -> Option<Vec<Complex64>> {
    let [x, y] = named_parts(value)?.map(Value::as_array);
    let (x, y) = x.zip(y).filter(|(x, y)| x.len() == y.len())?;
    Some(x.iter().zip(y).map(|(x, y)| from_parts([x, y])).collect())
}
