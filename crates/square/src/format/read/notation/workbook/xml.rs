//! The tags and text of an XML part, by `quick-xml`. Names come without their prefixes, which each writer chooses.

use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::errors::build_format_error;
use sdsq_kernel::error::Result;

pub(super) enum Node {
    Open(Element),
    Close(String),
    Text(String),
}

pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Element {
    fn new(tag: &BytesStart) -> Result<Element> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(build_format_error)?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(build_format_error)?;
            attributes.push((
                attribute.key.local_name().into_inner().into(),
                value.into_owned(),
            ));
        }
        Ok(Element {
            name: tag.local_name().into_inner().into(),
            attributes,
        })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    pub fn get_number<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn is_on(&self, name: &str) -> bool {
        matches!(self.get(name), Some("1" | "true"))
    }

    pub fn is_off(&self, name: &str) -> bool {
        matches!(self.get(name), Some("0" | "false"))
    }

    /// The length of all its attributes' values.
    pub fn size(&self) -> usize {
        self.attributes.iter().map(|(_, value)| value.len()).sum()
    }
}

pub(super) struct Nodes<'a>(Reader<&'a [u8]>);

impl<'a> Nodes<'a> {
    pub fn new(xml: &'a str) -> Nodes<'a> {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Nodes(reader)
    }

    pub fn next_node(&mut self) -> Result<Option<Node>> {
        loop {
            let node = match self.0.read_event().map_err(build_format_error)? {
                Event::Start(tag) => Node::Open(Element::new(&tag)?),
                Event::End(tag) => Node::Close(tag.local_name().into_inner().into()),
                Event::Text(text) => Node::Text(text.xml10_content().into_owned()),
                Event::CData(text) => Node::Text(text.xml10_content().into_owned()),
                Event::GeneralRef(reference) => {
                    let source = format!("&{};", reference.xml10_content());
                    Node::Text(
                        quick_xml::escape::unescape(&source)
                            .map_err(build_format_error)?
                            .into_owned(),
                    )
                }
                Event::Eof => return Ok(None),
                _ => continue,
            };
            return Ok(Some(node));
        }
    }

    pub fn next_element(&mut self) -> Result<Option<Element>> {
        while let Some(node) = self.next_node()? {
            if let Node::Open(element) = node {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// Skips the rest of the element that was just opened.
    pub fn skip_element(&mut self) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.next_node()? {
                Some(Node::Open(_)) => depth += 1,
                Some(Node::Close(_)) => depth -= 1,
                Some(Node::Text(_)) => {}
                None => break,
            }
        }
        Ok(())
    }
}
