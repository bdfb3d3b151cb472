//! The files that go beside a scene file, for what was made in memory.

use super::edit::Saved;
use crate::gltf::glb_of;
use rimlight_environment::Environment;
use rimlight_scene::{Part, Profile, Texture};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

/// What is to be written under a name.
pub enum Asset {
    Bytes(Vec<u8>),
    /// As a PNG.
    Texture(Texture),
    /// As a baked folder.
    Environment(Environment),
}

/// Each method gives the path to write in the scene file.
#[derive(Default)]
pub struct Beside {
    pub folder: String,
    pub assets: RefCell<BTreeMap<String, Asset>>,
    /// By the ids of meshes or of a texture, which are often used many times.
    known: RefCell<HashMap<Vec<u64>, String>>,
}

impl Beside {
    pub fn new(folder: String) -> Self {
        Self { folder, ..Self::default() }
    }

    pub fn meshes(&self, parts: &[Part]) -> Saved<String> {
        self.once(parts.iter().map(|part| part.mesh.id()).collect(), || {
            Ok(self.bytes("mesh", ".glb", glb_of(parts.iter().map(|part| &part.mesh))?))
        })
    }

    pub fn texture(&self, texture: &Texture) -> Saved<String> {
        self.once(vec![texture.id()], || {
            let name = named("texture", ".png", (texture.size(), texture.rgba()));
            Ok(self.add(name, Asset::Texture(texture.clone())))
        })
    }

    pub fn environment(&self, environment: &Environment) -> String {
        let texels: &[u8] = bytemuck::cast_slice(environment.baked().radiance().packed());
        self.add(named("environment", "", texels), Asset::Environment(environment.clone()))
    }

    pub fn profile(&self, profile: Profile) -> String {
        self.bytes("profile", ".ies", crate::ies::text_of(profile).into())
    }

    pub fn shader(&self, source: &str) -> String {
        self.bytes("shader", ".wgsl", source.into())
    }

    fn bytes(&self, kind: &str, extension: &str, bytes: Vec<u8>) -> String {
        self.add(named(kind, extension, &bytes), Asset::Bytes(bytes))
    }

    fn add(&self, name: String, asset: Asset) -> String {
        let path = format!("{}/{name}", self.folder);
        self.assets.borrow_mut().insert(name, asset);
        path
    }

    fn once(&self, ids: Vec<u64>, add: impl FnOnce() -> Saved<String>) -> Saved<String> {
        if let Some(path) = self.known.borrow().get(&ids) {
            return Ok(path.clone());
        }
        add().inspect(|path| _ = self.known.borrow_mut().insert(ids, path.clone()))
    }
}

/// A name that only the same contents get, so that no other file is ever written over.
fn named(kind: &str, extension: &str, contents: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    format!("{kind}-{:016x}{extension}", hasher.finish())
}
