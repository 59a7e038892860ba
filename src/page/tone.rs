//! Takes grey rows, and applies the brightness and contrast options to them. Both curves are pinned at black and white,
//! so text and paper stay clean.

/// What each grey becomes.
pub struct Tone([u8; 256]);

impl Tone {
    /// Takes percentages, and returns `None` if both are 100 and so change nothing.
    pub fn new(brightness: usize, contrast: usize) -> Option<Tone> {
        if brightness == 100 && contrast == 100 {
            return None;
        }
        // 200 percent triples an exponent and 0 takes a third of it.
        let [brightness, contrast] = [brightness, contrast].map(|percent| 3f64.powf(percent as f64 / 100.0 - 1.0));
        Some(Tone(std::array::from_fn(|grey| {
            let light = (grey as f64 / 255.0).powf(1.0 / brightness);
            let (up, down) = (light.powf(contrast), (1.0 - light).powf(contrast));
            (255.0 * up / (up + down)).round() as u8
        })))
    }

    /// Changes each grey of `row` in place.
    pub fn apply(&self, row: &mut [u8]) {
        row.iter_mut().for_each(|grey| *grey = self.0[usize::from(*grey)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn toned(brightness: usize, contrast: usize) -> [u8; 4] {
        let mut row = [0, 64, 192, 255];
        Tone::new(brightness, contrast).unwrap().apply(&mut row);
        row
    }

    #[test]
    fn greys_move_while_black_and_white_stay() {
        assert!(matches!(toned(150, 100), [0, 100..=130, 210..=225, 255]));
        assert!(matches!(toned(50, 100), [0, 15..=35, 145..=165, 255]));
        assert!(matches!(toned(100, 200), [0, 0..=15, 240..=255, 255]));
        assert!(matches!(toned(100, 0), [0, 95..=115, 140..=160, 255]));
    }
}
