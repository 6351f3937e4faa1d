//! Dashed lines as solid pieces. The rasteriser starts its pattern again at each vertex, which
//! fills in a line whose points are dense.

use kuva::render::render::Primitive;

pub fn cut(element: Primitive) -> Vec<Primitive> {
    let Primitive::PolyLine { points, stroke, stroke_width, stroke_dasharray: Some(pattern) } = &element else {
        return vec![element];
    };
    let lengths: Vec<f64> = pattern.split(' ').filter_map(|length| length.parse().ok()).collect();
    let (Some(&start), Some(&first)) = (points.first(), lengths.first()) else { return vec![element] };
    // Even pieces are drawn, and odd ones are the gaps.
    let (mut pieces, mut left, mut at) = (vec![vec![start]], first, start);
    for &next in &points[1..] {
        loop {
            let (distance, last) = ((next.0 - at.0).hypot(next.1 - at.1), pieces.len() - 1);
            let share = if distance > left { left / distance } else { 1.0 };
            at = (at.0 + share * (next.0 - at.0), at.1 + share * (next.1 - at.1));
            pieces[last].push(at);
            if share == 1.0 || !distance.is_finite() {
                left -= distance;
                break;
            }
            left = lengths[pieces.len() % lengths.len()];
            pieces.push(vec![at]);
        }
    }
    let solid = |points| Primitive::PolyLine {
        points,
        stroke: stroke.clone(),
        stroke_width: *stroke_width,
        stroke_dasharray: None,
    };
    pieces.into_iter().step_by(2).map(solid).collect()
}
