//! Which object defines each symbol, and which members of the libraries are needed. The case of letters is ignored.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MOST_PROGRAM_BYTES, PARAGRAPH};
use crate::Error;
use crate::object::{
    Address, Anchor, Combine, Communal, DATA_GROUP, Group, Object, ObjectFile, Public, Segment, SegmentKind,
};

/// Each symbol's object and address. A local one is listed under the number of its object.
pub(crate) struct Symbols(FxHashMap<(Option<usize>, String), (usize, Address)>);

impl Symbols {
    pub(crate) fn new(objects: &[Object]) -> Result<Self, Error> {
        let mut table = FxHashMap::default();
        for (number, object) in objects.iter().enumerate() {
            for public in &object.publics {
                let key = (public.is_local.then_some(number), public.name.to_ascii_uppercase());
                if let Some((first, _)) = table.insert(key, (number, public.address)) {
                    let (first, second) = (objects[first].name.clone(), object.name.clone());
                    return Err(Error::Duplicate { symbol: public.name.clone(), first, second });
                }
            }
        }
        Ok(Symbols(table))
    }

    /// The definition of the external symbol `index` of `object`.
    pub(crate) fn find(&self, objects: &[Object], object: usize, index: usize) -> Option<(usize, Address)> {
        let external = &objects[object].externals[index];
        self.0.get(&(external.is_local.then_some(object), external.name.to_ascii_uppercase())).copied()
    }

    /// The first symbol that a fix-up needs and nothing defines, with the number of the object that uses it.
    pub(crate) fn first_undefined<'a>(&self, objects: &'a [Object]) -> Option<(usize, &'a str)> {
        objects.iter().enumerate().find_map(|(number, object)| {
            let fixups = object.segments.iter().flat_map(|segment| &segment.fixups);
            fixups.flat_map(|fixup| [fixup.address.target, fixup.address.frame]).find_map(|anchor| match anchor {
                Anchor::External(index) if self.find(objects, number, index).is_none() => {
                    Some((number, object.externals[index].name.as_str()))
                }
                _ => None,
            })
        })
    }
}

fn defined_by(object: &Object) -> impl Iterator<Item = String> {
    object.publics.iter().filter(|public| !public.is_local).map(|public| public.name.to_ascii_uppercase())
}

fn needed_by(object: &Object) -> impl Iterator<Item = String> {
    let needed = object.externals.iter().filter(|external| !external.is_local && external.communal.is_none());
    needed.map(|external| external.name.to_ascii_uppercase())
}

/// The objects to link with a program that has these symbols: all that were given, the members of libraries that
/// anything needs, and room for the communal variables.
pub(crate) fn choose_objects(files: &[ObjectFile], imports: &[String], exports: &[String]) -> Vec<Object> {
    let objects_in =
        |libraries| files.iter().filter(move |file| file.is_library == libraries).flat_map(|file| &*file.objects);
    let mut members = FxHashMap::default();
    for member in objects_in(true) {
        defined_by(member).for_each(|name| _ = members.entry(name).or_insert(member));
    }
    let upper = |name: &String| name.to_ascii_uppercase();
    let mut chosen: Vec<Object> = objects_in(false).cloned().collect();
    let mut defined: FxHashSet<String> = exports.iter().map(upper).chain(chosen.iter().flat_map(defined_by)).collect();
    let mut needed: Vec<String> = imports.iter().map(upper).chain(chosen.iter().flat_map(needed_by)).collect();
    while let Some(name) = needed.pop() {
        if let Some(&member) = members.get(&name).filter(|_| !defined.contains(&name)) {
            defined.extend(defined_by(member));
            needed.extend(needed_by(member));
            chosen.push(member.clone());
        }
    }

    let mut shared = BTreeMap::<String, Communal>::new();
    for object in &mut chosen {
        for external in object.externals.clone() {
            let (Some(communal), name) = (external.communal, external.name.to_ascii_uppercase()) else { continue };
            if external.is_local {
                make_room(object, name, true, communal);
            } else if !defined.contains(&name) {
                let largest = shared.entry(name).or_insert(communal);
                *largest =
                    Communal { bytes: largest.bytes.max(communal.bytes), is_far: largest.is_far && communal.is_far };
            }
        }
    }
    let mut communals = Object { name: "the communal variables".into(), ..Object::default() };
    shared.into_iter().for_each(|(name, communal)| make_room(&mut communals, name, false, communal));
    chosen.extend((!communals.segments.is_empty()).then_some(communals));
    chosen
}

fn make_room(object: &mut Object, name: String, is_local: bool, communal: Communal) {
    let index = object.segments.len();
    let mut address = Address::of(Anchor::Segment(index), 0);
    let kind = if communal.is_far {
        SegmentKind::new("FAR_BSS", "FAR_BSS", PARAGRAPH, Combine::Private)
    } else {
        address.frame = Anchor::Group(object.groups.len());
        object.groups.push(Group { name: DATA_GROUP.into(), segments: vec![index] });
        SegmentKind::new("c_common", "BSS", 2, Combine::Public)
    };
    object.segments.push(Segment::new(kind, communal.bytes.min(MOST_PROGRAM_BYTES + 1)));
    object.publics.push(Public { name, is_local, address });
}
