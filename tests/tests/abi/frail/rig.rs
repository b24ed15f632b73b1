//! Just enough Vulkan to drive the frail driver without verglas. Nothing is ever destroyed.

use std::cell::Cell;

use ash::vk::{self, CommandBuffer, ImageLayout as Layout, MemoryPropertyFlags as Memory};

pub const WRITE_COMBINED: Memory =
    Memory::from_raw(Memory::HOST_VISIBLE.as_raw() | Memory::HOST_COHERENT.as_raw());
pub const BUFFER_BYTES: u64 = 8192;
pub const PIXEL: vk::Rect2D =
    vk::Rect2D { offset: vk::Offset2D { x: 0, y: 0 }, extent: vk::Extent2D { width: 1, height: 1 } };

pub struct Rig {
    pub device: ash::Device,
    pub push: ash::khr::push_descriptor::Device,
    pub timeline: vk::Semaphore,
    types: Vec<Memory>,
    queue: vk::Queue,
    pool: vk::CommandPool,
    submitted: Cell<u64>,
    _entry: ash::Entry,
}

/// A buffer that is mapped.
pub struct Buffer {
    pub raw: vk::Buffer,
    pub memory: vk::DeviceMemory,
    words: *mut u32,
}

impl Buffer {
    pub fn get(&self, word: usize) -> u32 {
        assert!(word < BUFFER_BYTES as usize / 4);
        // SAFETY: the word is in the mapping.
        unsafe { self.words.add(word).read_volatile() }
    }

    pub fn set(&self, word: usize, value: u32) {
        assert!(word < BUFFER_BYTES as usize / 4);
        // SAFETY: the word is in the mapping.
        unsafe { self.words.add(word).write_volatile(value) }
    }
}

/// One level and layer of an image that is 2 by 2, with two of each.
#[derive(Clone, Copy)]
pub struct Surface {
    pub image: vk::Image,
    pub format: vk::Format,
    pub range: vk::ImageSubresourceRange,
}

impl Surface {
    pub fn at(self, level: u32, layer: u32) -> Self {
        Self { range: self.range.base_mip_level(level).base_array_layer(layer), ..self }
    }

    pub fn only(self, aspect: vk::ImageAspectFlags) -> Self {
        Self { range: self.range.aspect_mask(aspect), ..self }
    }

    pub fn layers(self) -> vk::ImageSubresourceLayers {
        let vk::ImageSubresourceRange { aspect_mask, base_mip_level, base_array_layer, .. } = self.range;
        vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: base_mip_level,
            base_array_layer,
            layer_count: 1,
        }
    }

    pub fn first_texel(self) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default().image_subresource(self.layers()).image_extent(PIXEL.extent.into())
    }
}

impl Rig {
    pub fn new() -> Self {
        verglas_tests::frail::install();
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [vk::KHR_PUSH_DESCRIPTOR_NAME.as_ptr()];
        let mut older =
            vk::PhysicalDeviceVulkan12Features::default().timeline_semaphore(true).host_query_reset(true);
        let mut newer =
            vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .push_next(&mut older)
            .push_next(&mut newer);
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        // SAFETY: lavapipe has all that is asked for, and the rig keeps the loader.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let instance = entry
                .create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)
                .unwrap();
            let adapter = instance.enumerate_physical_devices().unwrap()[0];
            let memory = instance.get_physical_device_memory_properties(adapter);
            let device = instance.create_device(adapter, &info, None).unwrap();
            Self {
                push: ash::khr::push_descriptor::Device::new(&instance, &device),
                timeline: device
                    .create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None)
                    .unwrap(),
                types: memory.memory_types_as_slice().iter().map(|each| each.property_flags).collect(),
                queue: device.get_device_queue(0, 0),
                pool: device.create_command_pool(&Default::default(), None).unwrap(),
                submitted: Cell::new(0),
                device,
                _entry: entry,
            }
        }
    }

    /// From the first type that has these flags.
    pub fn allocate(&self, flags: Memory, size: u64) -> ash::prelude::VkResult<vk::DeviceMemory> {
        let index = self.types.iter().position(|each| each.contains(flags)).unwrap();
        let info = vk::MemoryAllocateInfo::default().memory_type_index(index as u32).allocation_size(size);
        // SAFETY: the type exists.
        unsafe { self.device.allocate_memory(&info, None) }
    }

    pub fn buffer(&self, flags: Memory) -> Buffer {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let memory = self.allocate(flags, BUFFER_BYTES).unwrap();
        // SAFETY: the memory is new, mappable and large enough.
        unsafe {
            let raw = self
                .device
                .create_buffer(&vk::BufferCreateInfo::default().size(BUFFER_BYTES).usage(usage), None)
                .unwrap();
            self.device.bind_buffer_memory(raw, memory, 0).unwrap();
            let words = self.device.map_memory(memory, 0, BUFFER_BYTES, Default::default()).unwrap().cast();
            Buffer { raw, memory, words }
        }
    }

    pub fn color(&self) -> Surface {
        self.surface(
            vk::Format::R8G8B8A8_UNORM,
            vk::ImageAspectFlags::COLOR,
            vk::ImageUsageFlags::COLOR_ATTACHMENT,
        )
    }

    pub fn depth_stencil(&self) -> Surface {
        let aspects = vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL;
        self.surface(vk::Format::D32_SFLOAT_S8_UINT, aspects, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)
    }

    fn surface(
        &self,
        format: vk::Format,
        aspects: vk::ImageAspectFlags,
        usage: vk::ImageUsageFlags,
    ) -> Surface {
        use vk::ImageUsageFlags as Usage;
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: 2, height: 2, depth: 1 })
            .mip_levels(2)
            .array_layers(2)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SAMPLED);
        let range = vk::ImageSubresourceRange::default().aspect_mask(aspects).level_count(1).layer_count(1);
        // SAFETY: lavapipe has both formats, and the memory is as large as it asks.
        unsafe {
            let image = self.device.create_image(&info, None).unwrap();
            let size = self.device.get_image_memory_requirements(image).size;
            self.device
                .bind_image_memory(image, self.allocate(Memory::DEVICE_LOCAL, size).unwrap(), 0)
                .unwrap();
            Surface { image, format, range }
        }
    }

    pub fn view(&self, Surface { image, format, range }: Surface) -> vk::ImageView {
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(format);
        // SAFETY: the range is the image's.
        unsafe { self.device.create_image_view(&info.subresource_range(range), None) }.unwrap()
    }

    /// A vertex or compute shader that does nothing.
    pub fn empty_shader(&self, stage: vk::ShaderStageFlags) -> vk::PipelineShaderStageCreateInfo<'static> {
        let is_compute = stage == vk::ShaderStageFlags::COMPUTE;
        let words: [&[u32]; 7] = [
            &[0x0723_0203, 0x0001_0000, 0, 5, 0],
            // OpCapability Shader, OpMemoryModel, OpEntryPoint and OpExecutionMode LocalSize.
            &[0x2_0011, 1, 0x3_000e, 0, 1],
            &[0x5_000f, if is_compute { 5 } else { 0 }, 1, u32::from_le_bytes(*b"main"), 0],
            if is_compute { &[0x6_0010, 1, 17, 1, 1, 1] } else { &[] },
            // OpTypeVoid, OpTypeFunction, OpFunction, OpLabel, OpReturn and OpFunctionEnd.
            &[0x2_0013, 2, 0x3_0021, 3, 2],
            &[0x5_0036, 2, 1, 0, 3],
            &[0x2_00f8, 4, 0x1_00fd, 0x1_0038],
        ];
        // SAFETY: the words are a valid module.
        let module = unsafe {
            self.device
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words.concat()), None)
        };
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module.unwrap()).name(c"main")
    }

    /// The commands of `record`, and then a whole barrier.
    pub fn record(&self, record: impl FnOnce(CommandBuffer)) -> CommandBuffer {
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
        let whole = [vk::MemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS | vk::PipelineStageFlags2::HOST)
            .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)];
        // SAFETY: one thread uses the pool.
        unsafe {
            let commands = self.device.allocate_command_buffers(&info).unwrap()[0];
            self.device.begin_command_buffer(commands, &Default::default()).unwrap();
            record(commands);
            self.device
                .cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().memory_barriers(&whole));
            self.device.end_command_buffer(commands).unwrap();
            commands
        }
    }

    /// Returns the value that the timeline reaches when the commands have run.
    pub fn submit(&self, commands: CommandBuffer) -> u64 {
        self.submitted.set(self.submitted.get() + 1);
        let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
        let signal = vk::SemaphoreSubmitInfo::default().semaphore(self.timeline).value(self.submitted.get());
        let signals = [signal.stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)];
        let info =
            vk::SubmitInfo2::default().command_buffer_infos(&commands).signal_semaphore_infos(&signals);
        // SAFETY: one thread uses the queue.
        unsafe { self.device.queue_submit2(self.queue, &[info], vk::Fence::null()) }.unwrap();
        self.submitted.get()
    }

    pub fn wait(&self, value: u64) {
        let (semaphores, values) = ([self.timeline], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        // SAFETY: the semaphore is a timeline.
        unsafe { self.device.wait_semaphores(&info, u64::MAX) }.unwrap();
    }

    pub fn run(&self, record: impl FnOnce(CommandBuffer)) {
        self.wait(self.submit(self.record(record)));
    }

    /// Submits a fill of the whole buffer.
    pub fn fill(&self, buffer: &Buffer, word: u32) -> u64 {
        // SAFETY: the buffer takes transfers.
        self.submit(self.record(|commands| unsafe {
            self.device.cmd_fill_buffer(commands, buffer.raw, 0, BUFFER_BYTES, word)
        }))
    }

    /// Submits a copy of the first word.
    pub fn copy(&self, from: &Buffer, to: &Buffer) -> u64 {
        let region = vk::BufferCopy::default().size(4);
        // SAFETY: the buffers take transfers.
        self.submit(
            self.record(|commands| unsafe {
                self.device.cmd_copy_buffer(commands, from.raw, to.raw, &[region])
            }),
        )
    }

    pub fn transition(&self, surface: Surface, old: Layout, new: Layout) -> CommandBuffer {
        let barriers = [vk::ImageMemoryBarrier2::default()
            .image(surface.image)
            .subresource_range(surface.range)
            .old_layout(old)
            .new_layout(new)];
        let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the range is the image's.
        self.record(|commands| unsafe { self.device.cmd_pipeline_barrier2(commands, &info) })
    }

    /// The first texel of one aspect.
    pub fn texel(&self, surface: Surface, layout: Layout) -> u32 {
        let buffer = self.buffer(WRITE_COMBINED);
        // SAFETY: the buffer has room, and lavapipe itself minds no layout.
        self.run(|commands| unsafe {
            self.device.cmd_copy_image_to_buffer(
                commands,
                surface.image,
                layout,
                buffer.raw,
                &[surface.first_texel()],
            )
        });
        buffer.get(0)
    }
}
