//! Putting several surfaces into one picture.

use clap::Args;
use texkit::CubeLayout;
use texkit_game::Grouping;

use super::{choices, values};

choices!(CubeLayoutArg for CubeLayout { Cross, Strip, Panorama });

#[derive(Args, Clone, Copy)]
pub struct GroupingArgs {
    /// A cube is one picture in this layout
    #[arg(long, ignore_case = true, value_name = "LAYOUT", conflicts_with_all = ["animate", "face"])]
    cube_layout: Option<CubeLayoutArg>,
    /// The layers are the frames of an animated GIF, PNG or WebP
    #[arg(long, conflicts_with = "layer")]
    animate: bool,
    /// The frames a second of an animation that is written [default: 10]
    #[arg(long, value_name = "N", value_parser = values::positive, requires = "animate")]
    pub fps: Option<f32>,
}

impl GroupingArgs {
    pub fn grouping(self) -> Option<Grouping> {
        self.cube_layout
            .map(|layout| Grouping::Cube(layout.into()))
            .or(self.animate.then_some(Grouping::Animation { frames_per_second: self.fps.unwrap_or(10.0) }))
    }
}
