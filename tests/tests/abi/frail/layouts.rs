//! Uses of an image in the wrong layout.

use ash::vk::{self, ImageAspectFlags as Aspects, ImageLayout as Layout};
use verglas_tests::{expect_abort, frail, with_environment};

use super::images::pass;
use super::rig::{PIXEL, Rig, Surface, WRITE_COMBINED};
use super::{BARE_DRIVER, NO_VALIDATION};

/// Uses a surface, and says that it is in the `GENERAL` layout.
type Use = fn(&Rig, Surface);

fn in_general_layout(rig: &Rig, surface: Surface) -> Surface {
    rig.submit(rig.transition(surface, Layout::UNDEFINED, Layout::GENERAL));
    surface
}

fn attachment(rig: &Rig, surface: Surface) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default().image_view(rig.view(surface)).image_layout(Layout::GENERAL)
}

fn attach(rig: &Rig, surface: Surface) {
    pass(rig, vk::RenderingInfo::default().color_attachments(&[attachment(rig, surface)]), |_| {});
}

fn resolve_into(rig: &Rig, surface: Surface) {
    let source =
        attachment(rig, in_general_layout(rig, rig.color())).resolve_mode(vk::ResolveModeFlags::AVERAGE);
    let source = source.resolve_image_view(rig.view(surface)).resolve_image_layout(Layout::GENERAL);
    pass(rig, vk::RenderingInfo::default().color_attachments(&[source]), |_| {});
    assert_eq!(frail::counts().resolve_attachments(), 1);
}

fn upload(rig: &Rig, surface: Surface) {
    let buffer = rig.buffer(WRITE_COMBINED).raw;
    // SAFETY: the buffer holds a texel.
    rig.run(|commands| unsafe {
        rig.device.cmd_copy_buffer_to_image(
            commands,
            buffer,
            surface.image,
            Layout::GENERAL,
            &[surface.first_texel()],
        )
    });
}

fn copy_from(rig: &Rig, surface: Surface) {
    let (target, general) = (in_general_layout(rig, rig.color()), Layout::GENERAL);
    let region = vk::ImageCopy::default().src_subresource(surface.layers()).dst_subresource(target.layers());
    let regions = [region.extent(PIXEL.extent.into())];
    // SAFETY: both have a texel, of one format.
    rig.run(|commands| unsafe {
        rig.device.cmd_copy_image(commands, surface.image, general, target.image, general, &regions)
    });
}

fn clear(rig: &Rig, surface: Surface) {
    // SAFETY: the range is the image's.
    rig.run(|commands| unsafe {
        rig.device.cmd_clear_color_image(
            commands,
            surface.image,
            Layout::GENERAL,
            &Default::default(),
            &[surface.range],
        )
    });
}

fn describe(rig: &Rig, surface: Surface, kind: vk::DescriptorUpdateTemplateType) {
    use vk::DescriptorSetLayoutCreateFlags as Flags;
    let (device, point, ty) =
        (&rig.device, vk::PipelineBindPoint::COMPUTE, vk::DescriptorType::SAMPLED_IMAGE);
    let (stage, is_pushed) =
        (vk::ShaderStageFlags::COMPUTE, kind != vk::DescriptorUpdateTemplateType::DESCRIPTOR_SET);
    let bindings = [vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(ty)
        .descriptor_count(1)
        .stage_flags(stage)];
    let flags = if is_pushed { Flags::PUSH_DESCRIPTOR_KHR } else { Flags::empty() };
    let entries = [vk::DescriptorUpdateTemplateEntry::default().descriptor_type(ty).descriptor_count(1)];
    let sizes = [vk::DescriptorPoolSize { ty, descriptor_count: 1 }];
    let image =
        vk::DescriptorImageInfo::default().image_view(rig.view(surface)).image_layout(Layout::GENERAL);
    let data = std::ptr::from_ref(&image).cast();
    // SAFETY: the layout, the template, the pool and the data all have the one image.
    unsafe {
        let info = vk::DescriptorSetLayoutCreateInfo::default().flags(flags).bindings(&bindings);
        let sets = [device.create_descriptor_set_layout(&info, None).unwrap()];
        let layout = device
            .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&sets), None)
            .unwrap();
        let info = vk::DescriptorUpdateTemplateCreateInfo::default()
            .descriptor_update_entries(&entries)
            .template_type(kind)
            .descriptor_set_layout(sets[0])
            .pipeline_bind_point(point)
            .pipeline_layout(layout);
        let template = device.create_descriptor_update_template(&info, None).unwrap();
        let info = vk::ComputePipelineCreateInfo::default().stage(rig.empty_shader(stage)).layout(layout);
        let pipeline = device.create_compute_pipelines(Default::default(), &[info], None).unwrap()[0];
        rig.run(|commands| {
            if is_pushed {
                rig.push.cmd_push_descriptor_set_with_template(commands, template, layout, 0, data);
            } else {
                let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
                let pool = device.create_descriptor_pool(&info, None).unwrap();
                let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&sets);
                let set = device.allocate_descriptor_sets(&info).unwrap();
                device.update_descriptor_set_with_template(set[0], template, data);
                device.cmd_bind_descriptor_sets(commands, point, layout, 0, &set, &[]);
            }
            device.cmd_bind_pipeline(commands, point, pipeline);
            device.cmd_dispatch(commands, 1, 1, 1);
        });
    }
}

/// Each has the name that the driver's message gives it.
const USES: [(&str, Use); 9] = [
    ("a barrier", |rig, surface| {
        _ = rig.submit(rig.transition(surface, Layout::GENERAL, Layout::TRANSFER_SRC_OPTIMAL))
    }),
    ("an attachment", attach),
    ("a resolve attachment", resolve_into),
    ("a descriptor", |rig, surface| describe(rig, surface, vk::DescriptorUpdateTemplateType::DESCRIPTOR_SET)),
    ("a descriptor", |rig, surface| {
        describe(rig, surface, vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS_KHR)
    }),
    ("vkCmdCopyBufferToImage", upload),
    ("vkCmdCopyImageToBuffer", |rig, surface| _ = rig.texel(surface, Layout::GENERAL)),
    ("vkCmdCopyImage", copy_from),
    ("vkCmdClearColorImage", clear),
];

#[test]
fn each_use_needs_its_own_level_and_layer_in_the_layout_that_it_names() {
    for (number, (name, action)) in USES.into_iter().enumerate() {
        let variables = [frail::DRIVER, NO_VALIDATION, ("CASE", &number.to_string())];
        // Only the first level and layer are in the `GENERAL` layout.
        let attempt = |level, layer| {
            let rig = Rig::new();
            let first = in_general_layout(&rig, rig.color());
            rig.submit(rig.transition(first.at(0, 1), Layout::UNDEFINED, Layout::SHADER_READ_ONLY_OPTIMAL));
            action(&rig, first.at(level, layer));
        };
        let message = format!("wrong layout: {name} needs GENERAL");
        with_environment(&variables, || attempt(0, 0));
        expect_abort(&variables, &message, || attempt(1, 0));
        expect_abort(&variables, &message, || attempt(0, 1));
    }
}

#[test]
fn layouts_change_in_the_order_of_submission_and_not_of_recording() {
    let submit_in = |order: [usize; 2]| {
        let rig = Rig::new();
        let surface = rig.color();
        let steps = [(Layout::GENERAL, Layout::TRANSFER_SRC_OPTIMAL), (Layout::UNDEFINED, Layout::GENERAL)];
        let recorded = steps.map(|(old, new)| rig.transition(surface, old, new));
        order.into_iter().for_each(|index| _ = rig.submit(recorded[index]));
    };
    with_environment(BARE_DRIVER, || submit_in([1, 0]));
    expect_abort(BARE_DRIVER, "wrong layout", || submit_in([0, 1]));
}

#[test]
fn a_layout_that_is_split_is_one_to_depth_and_another_to_stencil() {
    let use_as_read_only = |aspect| {
        let rig = Rig::new();
        let surface = rig.depth_stencil();
        rig.submit(rig.transition(
            surface,
            Layout::UNDEFINED,
            Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        ));
        rig.submit(rig.transition(
            surface.only(aspect),
            Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
            Layout::GENERAL,
        ));
    };
    with_environment(BARE_DRIVER, || use_as_read_only(Aspects::DEPTH));
    expect_abort(BARE_DRIVER, "wrong layout", || use_as_read_only(Aspects::STENCIL));
}
