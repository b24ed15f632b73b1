//! Contents that turn to noise.

use ash::vk::{
    self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, CommandBuffer, ImageAspectFlags as Aspects,
    ImageLayout as Layout,
};
use verglas_tests::{frail, with_environment};

use super::BARE_DRIVER;
use super::rig::{PIXEL, Rig, Surface};

const WHITE: u32 = u32::MAX;
const FAR: u32 = 1.0_f32.to_bits();
const STENCIL: u32 = 3;

fn attachment(rig: &Rig, surface: Surface, load: Load, store: Store) -> vk::RenderingAttachmentInfo<'static> {
    let value = match surface.range.aspect_mask {
        Aspects::COLOR => vk::ClearValue { color: vk::ClearColorValue { float32: [1.0; 4] } },
        _ => vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: STENCIL } },
    };
    let info =
        vk::RenderingAttachmentInfo::default().image_view(rig.view(surface)).image_layout(Layout::GENERAL);
    info.load_op(load).store_op(store).clear_value(value)
}

pub fn pass(rig: &Rig, info: vk::RenderingInfo, contents: impl FnOnce(CommandBuffer)) {
    // SAFETY: the attachments cover the pixel, and lavapipe itself minds no layout.
    rig.run(|commands| unsafe {
        rig.device.cmd_begin_rendering(commands, &info.render_area(PIXEL).layer_count(1));
        contents(commands);
        rig.device.cmd_end_rendering(commands);
    });
}

fn color_pass(rig: &Rig, surface: Surface, load: Load, store: Store) {
    pass(
        rig,
        vk::RenderingInfo::default().color_attachments(&[attachment(rig, surface, load, store)]),
        |_| {},
    );
}

/// Returns whether depth and stencil still have their cleared values after a pass with these store operations.
fn survivors(rig: &Rig, stores: [Store; 2], contents: impl FnOnce(CommandBuffer)) -> [bool; 2] {
    let surface = rig.depth_stencil();
    rig.submit(rig.transition(surface, Layout::UNDEFINED, Layout::GENERAL));
    let cleared = attachment(rig, surface, Load::CLEAR, Store::STORE);
    pass(rig, vk::RenderingInfo::default().depth_attachment(&cleared).stencil_attachment(&cleared), |_| {});
    let [depth, stencil] = stores.map(|store| cleared.load_op(Load::LOAD).store_op(store));
    pass(rig, vk::RenderingInfo::default().depth_attachment(&depth).stencil_attachment(&stencil), contents);
    [(Aspects::DEPTH, FAR), (Aspects::STENCIL, STENCIL)]
        .map(|(aspect, value)| rig.texel(surface.only(aspect), Layout::GENERAL) == value)
}

#[test]
fn a_colour_that_is_not_loaded_or_not_stored_is_lost() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let surface = rig.color();
        rig.submit(rig.transition(surface, Layout::UNDEFINED, Layout::GENERAL));
        for (load, store, is_kept) in [
            (Load::LOAD, Store::STORE, true),
            (Load::LOAD, Store::NONE, true),
            (Load::DONT_CARE, Store::STORE, false),
            (Load::LOAD, Store::DONT_CARE, false),
            (Load::CLEAR, Store::NONE, false),
        ] {
            color_pass(&rig, surface, Load::CLEAR, Store::STORE);
            color_pass(&rig, surface, load, store);
            assert_eq!(rig.texel(surface, Layout::GENERAL) == WHITE, is_kept, "{load:?} {store:?}");
        }
        let counts = frail::counts();
        assert_eq!(
            [Load::LOAD, Load::CLEAR, Load::DONT_CARE].map(|load| counts.loads(Aspects::COLOR, load)),
            [3, 6, 1]
        );
        assert_eq!(
            [Store::STORE, Store::NONE, Store::DONT_CARE].map(|store| counts.stores(Aspects::COLOR, store)),
            [7, 2, 1]
        );
    });
}

#[test]
fn depth_and_stencil_are_lost_apart() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        assert_eq!(survivors(&rig, [Store::DONT_CARE, Store::STORE], |_| {}), [false, true]);
        assert_eq!(survivors(&rig, [Store::STORE, Store::DONT_CARE], |_| {}), [true, false]);
    });
}

#[test]
fn what_a_draw_may_write_is_lost_without_a_store() {
    with_environment(BARE_DRIVER, || {
        use vk::DynamicState as State;
        let rig = Rig::new();
        let (device, both) = (&rig.device, vk::StencilFaceFlags::FRONT_AND_BACK);
        let states = [
            State::DEPTH_TEST_ENABLE,
            State::DEPTH_WRITE_ENABLE,
            State::STENCIL_TEST_ENABLE,
            State::STENCIL_OP,
            State::STENCIL_WRITE_MASK,
        ];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .rasterizer_discard_enable(true)
            .line_width(1.0);
        let (stages, input, assembly) =
            ([rig.empty_shader(vk::ShaderStageFlags::VERTEX)], Default::default(), Default::default());
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .rasterization_state(&raster)
            .dynamic_state(&dynamic);
        // SAFETY: the pipeline draws nothing, so only the frail driver can change the attachments.
        unsafe {
            let layout = device.create_pipeline_layout(&Default::default(), None).unwrap();
            let pipeline = device
                .create_graphics_pipelines(Default::default(), &[info.layout(layout)], None)
                .unwrap()[0];
            for (writes_depth, operation) in
                [(false, vk::StencilOp::KEEP), (true, vk::StencilOp::KEEP), (false, vk::StencilOp::ZERO)]
            {
                let found = survivors(&rig, [Store::NONE; 2], |commands| {
                    device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
                    device.cmd_set_depth_test_enable(commands, true);
                    device.cmd_set_depth_write_enable(commands, writes_depth);
                    device.cmd_set_stencil_test_enable(commands, true);
                    device.cmd_set_stencil_write_mask(commands, both, 0xff);
                    device.cmd_set_stencil_op(
                        commands,
                        both,
                        operation,
                        operation,
                        operation,
                        vk::CompareOp::ALWAYS,
                    );
                    device.cmd_draw(commands, 0, 1, 0, 0);
                });
                assert_eq!(found, [!writes_depth, operation == vk::StencilOp::KEEP]);
            }
        }
        assert_eq!([frail::counts().compiles_on_this_thread(), frail::counts().live("Pipeline")], [1, 1]);
    });
}

#[test]
fn a_transition_from_undefined_loses_its_own_level_and_layer() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let first = rig.color();
        let surfaces = [first, first.at(1, 0), first.at(0, 1)];
        for surface in surfaces {
            rig.submit(rig.transition(surface, Layout::UNDEFINED, Layout::GENERAL));
            color_pass(&rig, surface, Load::CLEAR, Store::STORE);
        }
        let counts =
            frail::counts_of(|| _ = rig.submit(rig.transition(first, Layout::UNDEFINED, Layout::GENERAL)));
        assert_eq!(surfaces.map(|surface| rig.texel(surface, Layout::GENERAL) == WHITE), [false, true, true]);
        assert_eq!(
            [counts.calls("vkCmdPipelineBarrier2"), counts.transitions(), counts.whole_barriers()],
            [2, 1, 1]
        );
    });
}

#[test]
fn new_images_are_remembered_newest_first() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        rig.color();
        rig.depth_stencil();
        let is_color =
            |info: &vk::ImageCreateInfo| info.usage.contains(vk::ImageUsageFlags::COLOR_ATTACHMENT);
        assert_eq!(Vec::from_iter(frail::recent_images().iter().map(is_color)), [false, true]);
    });
}
