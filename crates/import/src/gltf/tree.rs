//! Which nodes the chosen scene holds, and how they nest.

use super::document::Document;
use super::json::{Checked, Json};
use crate::limits;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Unused,
    /// It is outside the scene, but holds a joint of one of the scene's skins.
    Skeleton,
    Shown,
}

pub struct Branch<'a> {
    pub json: Json<'a>,
    pub role: Role,
    pub parent: Option<usize>,
    children: Vec<usize>,
}

/// The file's nodes in its own order.
pub struct Tree<'a>(pub Vec<Branch<'a>>);

impl<'a> Tree<'a> {
    pub fn of(document: &Document<'a>) -> Checked<Self> {
        let mut tree = Self::linked(document)?;
        tree.check_depths()?;
        match chosen_scene(document)? {
            Some(scene) => tree.show(document, scene)?,
            None => tree.0.iter_mut().for_each(|branch| branch.role = Role::Shown),
        }
        let mut skins: Vec<(usize, Json)> = (tree.shown().filter_map(|node| node.get("skin").present()))
            .map(|skin| document.pick("skins", skin))
            .collect::<Checked<_>>()?;
        skins.sort_by_key(|(index, _)| *index);
        skins.dedup_by_key(|(index, _)| *index);
        for (_, skin) in skins {
            for joint in skin.get("joints").items()? {
                tree.keep_line(Some(document.pick("nodes", joint)?.0));
            }
        }
        Ok(tree)
    }

    pub fn shown(&self) -> impl Iterator<Item = Json<'a>> {
        self.0.iter().filter(|branch| branch.role == Role::Shown).map(|branch| branch.json)
    }

    fn linked(document: &Document<'a>) -> Checked<Self> {
        let nodes = document.root.get("nodes").items()?;
        limits::NODES.check(nodes.len()).map_err(|cause| document.root.fault(cause))?;
        let unlinked = |json| Branch { json, role: Role::Unused, parent: None, children: Vec::new() };
        let mut branches: Vec<Branch> = nodes.clone().map(unlinked).collect();
        for (index, node) in nodes.enumerate() {
            for reference in node.get("children").items()? {
                let (child, _) = document.pick("nodes", reference)?;
                match branches[child].parent.replace(index) {
                    None => branches[index].children.push(child),
                    Some(other) if other == index => {}
                    Some(other) => {
                        return Err(reference.fault(format!("node {child} is a child of node {other} already")));
                    }
                }
            }
        }
        Ok(Self(branches))
    }

    fn check_depths(&self) -> Checked<()> {
        let mut reached = vec![false; self.0.len()];
        let mut open: Vec<_> =
            (0..self.0.len()).filter(|&at| self.0[at].parent.is_none()).map(|at| (at, 1u64)).collect();
        while let Some((index, depth)) = open.pop() {
            limits::NODE_DEPTH.check(depth).map_err(|cause| self.0[index].json.fault(cause))?;
            reached[index] = true;
            open.extend(self.0[index].children.iter().map(|&child| (child, depth + 1)));
        }
        // What no root leads to is in a cycle or below one, so going up far enough ends in the cycle.
        let Some(lost) = reached.iter().position(|reached| !reached) else { return Ok(()) };
        let looped = (0..self.0.len()).fold(lost, |at, _| self.0[at].parent.unwrap_or(at));
        Err(self.0[looped].json.fault("a cycle of parents: it is its own ancestor"))
    }

    fn show(&mut self, document: &Document<'a>, scene: Json<'a>) -> Checked<()> {
        for root in scene.get("nodes").items()? {
            let mut open = vec![document.pick("nodes", root)?.0];
            // Some exporters list nodes that are not roots.
            self.keep_line(self.0[open[0]].parent);
            while let Some(index) = open.pop() {
                if std::mem::replace(&mut self.0[index].role, Role::Shown) != Role::Shown {
                    open.extend(&self.0[index].children);
                }
            }
        }
        Ok(())
    }

    /// Keeps the transforms of a node and its ancestors.
    fn keep_line(&mut self, mut next: Option<usize>) {
        while let Some(branch) = next.map(|index| &mut self.0[index]).filter(|branch| branch.role == Role::Unused) {
            (branch.role, next) = (Role::Skeleton, branch.parent);
        }
    }
}

fn chosen_scene<'a>(document: &Document<'a>) -> Checked<Option<Json<'a>>> {
    let mut scenes = document.root.get("scenes").items()?;
    match (&document.context.options.scene, document.root.get("scene").present()) {
        (Some(choice), _) => {
            let index = choice.find("scene", scenes.clone().map(Json::name));
            Ok(scenes.nth(index.map_err(|cause| document.root.fault(cause))?))
        }
        (None, Some(default)) if scenes.len() > 0 => Ok(Some(document.pick("scenes", default)?.1)),
        (None, _) => Ok(scenes.next()),
    }
}
