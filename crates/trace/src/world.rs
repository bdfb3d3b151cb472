//! What is made once for a plan, whichever back end traces it.

use crate::emitters::{Glowing, Lamps, Sky, SkyTable};
use crate::high::enclosure;
use crate::stage::Stage;
use rimlight_bvh::TreeCache;
use rimlight_frame::{Plan, Tracing};
use rimlight_simd::{SimdLevel, dispatch};
use rimlight_surface::{BundleCache, MaterialMaps};
use std::sync::Arc;

/// Of the light cache, as a share of the subject's radius.
const FINEST_CELL: f32 = 0.04;

pub struct World {
    pub stage: Stage,
    pub sky: Option<Sky>,
    pub lamps: Lamps,
    pub glowing: Option<Glowing>,
    /// See [`enclosure`].
    pub enclosure: f32,
    /// The light cache has no smaller cells, which would each be asked for too seldom to repay their making.
    pub finest_cell: f32,
}

impl World {
    /// How many samples it takes to aim at all its light.
    #[inline(always)]
    pub fn kinds_of_light(&self) -> usize {
        let aims_at_sky = self.sky.as_ref().is_some_and(Sky::is_aimed_at);
        let others = [self.lamps.tree.is_some(), self.glowing.is_some(), aims_at_sky];
        self.lamps.few.len() + others.into_iter().filter(|&is_there| is_there).count()
    }
}

/// Keep one for many frames: it holds the meshes' trees and the environment's table.
#[derive(Default)]
pub struct WorldMaker {
    trees: TreeCache,
    sky_table: Option<Arc<SkyTable>>,
}

impl WorldMaker {
    pub fn make(&mut self, level: SimdLevel, plan: &Plan) -> World {
        let kept = self.sky_table.take();
        let survey_sky = || {
            let baked = &plan.environment.as_ref()?.baked;
            Some(kept.filter(|table| table.id == baked.id()).unwrap_or_else(|| Arc::new(SkyTable::new(baked))))
        };
        let stage;
        (stage, self.sky_table) = rayon::join(|| Stage::new(plan, &mut self.trees), survey_sky);
        let with_table = plan.environment.as_ref().zip(self.sky_table.clone());
        let mut sky = with_table.map(|(environment, table)| Sky::new(environment, table));
        if let (Some(sky), Some(Tracing::High { .. })) = (&mut sky, plan.tracing) {
            dispatch!(level, simd => sky.use_stand_ins(simd));
        }
        World {
            sky,
            lamps: Lamps::new(&plan.lights.lamps, stage.origin),
            glowing: Glowing::new(level, plan, &stage, &maps_of(plan)),
            enclosure: dispatch!(level, simd => enclosure(simd, &stage, &plan.view)),
            finest_cell: plan.subject.radius() * FINEST_CELL,
            stage,
        }
    }
}

/// Rays read maps all over, so the rasteriser's interleaved copies would only take memory.
pub fn maps_of(plan: &Plan) -> Vec<MaterialMaps<'_>> {
    MaterialMaps::of(plan, &mut BundleCache::default())
}
