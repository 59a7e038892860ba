//! Takes a tagged PDF's structure tree, and gives the tags that one page's content belongs to, each with its role and
//! its parent. They tell layout what the author meant as a table, a heading or a footer.

use hayro_interpret::hayro_syntax::object::{Array, Dict, MaybeRef, Name, Object, ObjectIdentifier, dict::keys::*};
use rustc_hash::FxHashMap;

use crate::scene::Tag;

/// Levels of a tree that are followed. Tags only help, so a deeper or a circular tree is cut off there.
const DEEPEST: usize = 40;

/// Finds the tags of one page's marked content.
#[derive(Default)]
pub struct Tags {
    /// By the number that content is marked with: an index into `all`.
    of_content: Vec<Option<usize>>,
    /// The tags found so far, which become the scene's.
    pub all: Vec<Tag>,
}

impl Tags {
    /// The tags of a page, which are none if its file is not tagged.
    pub fn of(catalog: &Dict, page: &Dict) -> Tags {
        let mut tags = Tags::default();
        let (Some(root), Some(key)) = (catalog.get::<Dict>(STRUCT_TREE_ROOT), page.get::<i64>(STRUCT_PARENTS)) else {
            return tags;
        };
        let elements = root.get::<Dict>(PARENT_TREE).and_then(|tree| look_up(tree, key));
        let (roles, mut known) = (root.get::<Dict>(ROLE_MAP).unwrap_or_default(), FxHashMap::default());
        for element in elements.iter().flat_map(|elements| elements.iter::<Object>()) {
            let tag = element.into_dict().and_then(|element| tags.add(&element, &roles, &mut known, 0));
            tags.of_content.push(tag);
        }
        tags
    }

    /// The tag that a marked stretch of content has, if it has one of its own.
    pub fn of_marked(&mut self, name: &[u8], properties: Option<&Dict>) -> Option<usize> {
        if name != b"Artifact" {
            return *self.of_content.get(properties?.get::<usize>(MCID)?)?;
        }
        let kind = properties.and_then(|properties| properties.get::<Name>(SUBTYPE));
        self.all.push(Tag { role: kind.as_ref().map_or("Artifact", Name::as_str).to_owned(), within: None });
        Some(self.all.len() - 1)
    }

    fn add(
        &mut self,
        element: &Dict,
        roles: &Dict,
        known: &mut FxHashMap<ObjectIdentifier, (usize, usize)>,
        depth: usize,
    ) -> Option<usize> {
        let (id, own) = (element.obj_id()?, element.get::<Name>(S)?);
        if let Some(&(index, _)) = known.get(&id) {
            return Some(index);
        }
        let parent = element.get_ref(P).map(ObjectIdentifier::from);
        if depth < DEEPEST
            && parent.is_some_and(|parent| !known.contains_key(&parent))
            && let Some(parent) = element.get::<Dict>(P)
        {
            self.add(&parent, roles, known, depth + 1);
        }
        let within = parent.and_then(|parent| known.get(&parent).copied()).filter(|&(_, level)| level < DEEPEST);
        let role = roles.get::<Name>(&*own).unwrap_or(own).as_str().to_owned();
        self.all.push(Tag { role, within: within.map(|(index, _)| index) });
        known.insert(id, (self.all.len() - 1, within.map_or(0, |(_, level)| level + 1)));
        Some(self.all.len() - 1)
    }
}

/// The array that a number tree has for `key`.
fn look_up(mut node: Dict, key: i64) -> Option<Array> {
    for _ in 0..DEEPEST {
        if let Some(pairs) = node.get::<Array>(NUMS) {
            let mut keys = pairs.raw_iter().step_by(2);
            let index = keys.position(
                |entry| matches!(entry, MaybeRef::NotRef(Object::Number(number)) if number.as_i64() == key),
            )?;
            return pairs.iter::<Object>().nth(2 * index + 1)?.into_array();
        }
        let mut kids = node.get::<Array>(KIDS)?.iter::<Dict>();
        node = kids.find(|kid| kid.get::<[i64; 2]>(LIMITS).is_some_and(|[low, high]| (low..=high).contains(&key)))?;
    }
    None
}
