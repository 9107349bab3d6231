use crate::Outcome;
use sketch::planning::{Algorithm, Goal, PlanBasis};
use sketch::recovery::{RecoveryConfig, RecoveryKind, RecoverySketch};
use sketch::{Counter, Error, Item, Kind, Sketch};

#[test]
fn set_query_is_exact_without_other_keys() -> Outcome {
    let mut sketch = RecoverySketch::new(&RecoveryConfig::new(RecoveryKind::SetQuery, 100).seed(1))?;
    let (keys, weights): (Vec<u64>, Vec<i64>) = (0..100).map(|index| (index << 32, index as i64 - 50)).unzip();
    sketch.update_weighted(&keys, &weights)?;
    let (mut estimates, mut scratch) = (vec![0; 100], vec![0; sketch.scratch_words()?]);
    sketch.estimates(&keys, &mut estimates, &mut scratch)?;
    assert_eq!(estimates, weights);
    let mut items = [Item::<i64>::default(); 100];
    assert!(sketch.bounds(&keys, &mut items, &mut scratch)?.exact);
    assert_eq!(items[1], Item { key: 1 << 32, estimate: -49, lower: -49, upper: -49 });
    assert_eq!(sketch.estimates(&keys, &mut estimates[1..], &mut scratch), Err(Error::BadShape));
    assert_eq!(sketch.bounds(&keys, &mut items[1..], &mut scratch), Err(Error::BadShape));
    assert_eq!(sketch.estimates(&keys, &mut estimates, &mut scratch[..1]), Err(Error::ShortBuffer));
    assert_eq!(sketch.update_weighted(&keys, &weights[1..]).map_err(Error::from), Err(Error::BadShape));
    Ok(())
}

#[test]
fn a_change_is_recovered_from_saved_sketches() -> Outcome {
    for kind in [RecoveryKind::Zipfian, RecoveryKind::BlockSparse] {
        let mut before = RecoverySketch::new(&RecoveryConfig::new(kind, 32).counter(Counter::F64).block_length(2))?;
        before.set_label("load")?;
        before.update(&[1, 2, 3])?;
        let mut after = RecoverySketch::from_file(&before.to_file()?)?;
        assert_eq!((after.label()?, after.config()?), (&b"load"[..], before.config()?));
        after.update_weighted(&[700, 701], &[8.0, -2.5])?;
        after.merge(&before)?;
        after.subtract(&before)?;
        after.subtract(&before)?;
        let (mut items, mut scratch) = ([Item::<f64>::default(); 2], vec![0; after.scratch_words()?]);
        let top = after.recover(0..=999, &mut items, &mut scratch)?;
        assert_eq!(
            top.items.iter().map(|item| (item.key, item.estimate)).collect::<Vec<_>>(),
            [(700, 8.0), (701, -2.5)]
        );
        after.clear()?;
        assert_eq!(after.recover(0..=999, &mut items, &mut scratch)?.items, []);
        assert_eq!(Sketch::from_file(&after.to_file()?).err(), Some(Error::Unsupported));
    }
    Ok(())
}

#[test]
fn a_plan_has_the_configuration_of_its_algorithm() -> Outcome {
    let frequent = Goal::new(Algorithm::Frequent).sparsity(10).epsilon(0.5).key_bytes(16).plan()?;
    let config = frequent.config.ok_or("no configuration")?;
    assert_eq!((config.kind, config.key_bytes, config.bytes()? as u64), (Kind::Frequent, 16, frequent.bytes));
    assert_eq!((frequent.basis, frequent.epsilon, frequent.recovery_config), (PlanBasis::Certain, 0.5, None));

    let zipfian = Goal::new(Algorithm::Zipfian).budget(8 << 20).plan()?;
    let config = zipfian.recovery_config.ok_or("no configuration")?;
    assert_eq!((config.kind, config.bytes()? as u64, zipfian.config), (RecoveryKind::Zipfian, zipfian.bytes, None));
    assert_eq!(Goal::new(Algorithm::CountMin).budget(10).plan(), Err(Error::ShortBuffer));
    Ok(())
}
