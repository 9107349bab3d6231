use crate::{Outcome, assert_close, dot, narrow, noise};
use sketch::projection::*;
use sketch::{Error, Stopped};

#[test]
fn the_transform_follows_its_definition() -> Outcome {
    let given = noise(64, 1);
    let sign = |row: usize, column: usize| if (row & column).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
    let expected: Vec<f64> = (0..64).map(|row| (0..64).map(|column| sign(row, column) * given[column]).sum()).collect();
    let (mut singles, mut doubles) = (narrow(&given), given);
    hadamard(&mut singles)?;
    hadamard(&mut doubles)?;
    assert_close(&singles, &expected, 1e-5);
    assert_close(&doubles, &expected, 1e-13);
    assert!(hadamard(&mut [0.0f32; 3]).is_err());
    Ok(())
}

#[test]
fn a_rotation_keeps_lengths_and_inverts() -> Outcome {
    let (given, rotation) = (noise(200, 2), Rotation::new(100).seed(5).rounds(2));
    let mut rows = given.clone();
    rotation.apply(&mut rows)?;
    assert_ne!(rows, given);
    assert_close(&[dot(&rows[..100], &rows[..100])], &[dot(&given[..100], &given[..100])], 1e-12);
    rotation.invert(&mut rows)?;
    assert_close(&rows, &given, 1e-13);
    assert_eq!(rotation.apply(&mut rows[1..]), Err(Error::BadShape));
    assert_eq!(Rotation::new(0).apply(&mut rows), Err(Error::BadShape));
    Ok(())
}

#[test]
fn maps_keep_lengths_for_dense_and_sparse_rows() -> Outcome {
    let (row, indices): (_, Vec<i32>) = (noise(1000, 3), (0..1000).collect());
    for method in [MapMethod::Fast, MapMethod::Gaussian, MapMethod::Sparse] {
        let outputs = map_dimensions(method, 2, 0.3, 0.001)?;
        let map = RandomMap::new(&MapConfig::new(1000, outputs, method).seed(4))?.clone();
        let mut scratch = vec![0; map.scratch_words::<f64>()?];
        let (mut dense, mut sparse) = (vec![0.0; outputs as usize], vec![0.0; outputs as usize]);
        map.apply(&row, &mut dense, &mut scratch)?;
        map.apply_sparse(&[0, 1000], &indices, &row, &mut sparse, &mut scratch)?;
        assert_close(&[dot(&dense, &dense) / dot(&row, &row)], &[1.0], 0.3);
        assert_close(&sparse, &dense, 1e-10);

        assert_eq!(map.apply(&row[1..], &mut dense, &mut scratch), Err(Error::BadShape));
        assert_eq!(map.apply(&row, &mut [], &mut scratch), Err(Error::BadShape));
        for starts in [[0, 1001], [0, -1], [-1, 5], [6, 5]] {
            assert_eq!(map.apply_sparse(&starts, &indices, &row, &mut sparse, &mut scratch), Err(Error::BadArgument));
        }
        assert_eq!(map.apply_sparse(&[0, 1], &[1000], &[1.0], &mut sparse, &mut scratch), Err(Error::BadArgument));
    }
    assert!(map_non_zeros(100, 0.1, 0.01)? > map_non_zeros(100, 0.5, 0.01)?);
    Ok(())
}

#[test]
fn a_cauchy_map_bounds_l1_norms() -> Outcome {
    let map = RandomMap::new(&MapConfig::new(3, 500, MapMethod::Cauchy).storage(MapStorage::F32))?;
    assert_eq!(map.config()?, MapConfig::new(3, 500, MapMethod::Cauchy).storage(MapStorage::F32));
    let mut outputs = [0.0f32; 1000];
    map.apply(&[1.0, -2.0, 3.0, 1.0, 8.0, 3.0], &mut outputs, &mut vec![0; map.scratch_words::<f32>()?])?;
    let (first, second) = outputs.split_at(500);
    for (found, truth) in [(l1_norm(first, 0.001)?, 6.0), (l1_distance(first, second, 0.001)?, 10.0)] {
        assert!(found.lower < truth && truth < found.upper && found.upper < 2.0 * truth, "{found:?}");
    }
    assert_eq!(l1_distance(first, &second[1..], 0.01), Err(Error::BadShape));
    Ok(())
}

#[test]
fn rows_in_pieces_give_the_solution_of_the_whole() -> Outcome {
    let (shape, options, matrix) =
        (LeastSquaresShape::new(4).seed(3), LeastSquaresOptions::default(), noise(12_000, 5));
    let errors = noise(3000, 6);
    let targets: Vec<f64> = matrix.chunks(4).zip(errors).map(|(row, e)| dot(row, &[1.0, 2.0, 3.0, 4.0]) + e).collect();
    let (mut best, mut scratch) = ([0.0; 4], vec![0; shape.scratch_words()?]);
    let result =
        least_squares(&shape, LeastSquaresMethod::Precise, &options, &matrix, &targets, &mut best, &mut scratch)?;
    let gradient = |column| matrix.chunks(4).zip(&targets).map(|(row, y)| row[column] * (y - dot(row, &best))).sum();
    assert_close::<f64>(&[0usize, 1, 2, 3].map(gradient), &[0.0; 4], 1e-8);
    assert_eq!((result.rows, result.rank), (3000, 4));

    let (mut first, mut second) = (LeastSquaresSketch::new(&shape)?, LeastSquaresSketch::new(&shape)?);
    first.add(&matrix[..4000], &targets[..1000])?;
    second.add(&narrow(&matrix[4000..]), &narrow(&targets[1000..]))?;
    first.merge(&LeastSquaresSketch::from_file(second.save(&mut vec![0; second.saved_bytes()?])?)?)?;
    assert_eq!((first.rows()?, first.shape()?), (3000, shape.sketch_rows(32 * 4 + 1024)));
    let mut x = [0.0; 4];
    first.solve(&options, &mut x, &mut vec![0; first.scratch_words()?])?;
    assert_close(&x, &best, 0.2);

    let mut refiner = LeastSquaresRefiner::new(&first, &options)?;
    while refiner.add(&matrix, &targets).and_then(|()| refiner.end_pass()).map(|done| !done)? {}
    refiner.solution(&mut x)?;
    assert_close(&x, &best, 1e-10);

    assert_eq!(refiner.solution(&mut x[1..]).map_err(Error::from), Err(Error::BadShape));
    assert_eq!(refiner.add(&matrix[4..], &targets), Err(Error::BadShape));
    assert_eq!(first.add(&[1.0; 8], &[1.0, f64::NAN]), Err(Stopped { error: Error::NotFinite, progress: 1 }));
    Ok(())
}
