using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>Runs plans with Unity's compute shaders: the way on Direct3D and Metal.</summary>
    internal sealed class ComputeExecutor : IPlanExecutor
    {
        static readonly int[] BindingIds = Array.ConvertAll(PlanPlayer.BindingNames, Shader.PropertyToID);
        static readonly int ConstantsId = Shader.PropertyToID(PlanPlayer.ConstantsName);

        readonly Dictionary<int, GraphicsBuffer> buffers = new Dictionary<int, GraphicsBuffer>();
        readonly ComputeShader[] kernels = new ComputeShader[Api.mote_kernel_count()];
        readonly List<GraphicsBuffer> retired;

        public unsafe ComputeExecutor(List<GraphicsBuffer> toRelease)
        {
            retired = toRelease;
            for (uint i = 0; i < kernels.Length; i++)
                kernels[i] = MoteDrawing.Load<ComputeShader>("Kernels/" + Utf8.Read(Library.Kernel(i).name));
        }

        /// <summary>Uploads are recorded too, so that they stay in order with the dispatches of several cameras.</summary>
        public CommandBuffer Commands { get; set; }

        public GraphicsBuffer Picture { get; set; }

        /// <summary>Its first word counts the deposits of the last plan that drew points with the compute technique.</summary>
        public GraphicsBuffer Deposits => buffers[(int)Api.MOTE_BUFFER_DEPOSITS];

        /// <summary>Returns null if the GPU has no room.</summary>
        public static GraphicsBuffer TryMake(GraphicsBuffer.Target target, int count, int stride)
        {
            try
            {
                var buffer = new GraphicsBuffer(target, count, stride);
                if (buffer.IsValid())
                    return buffer;
                buffer.Release();
                return null;
            }
            catch (ArgumentException)
            {
                return null;
            }
        }

        public bool Create(int buffer, int bytes)
        {
            Destroy(buffer);
            GraphicsBuffer.Target ofWords = KernelBuffers.IsStructured(buffer) ? GraphicsBuffer.Target.Structured : GraphicsBuffer.Target.Raw;
            buffers[buffer] = buffer == Api.MOTE_BUFFER_UNIFORM
                ? TryMake(GraphicsBuffer.Target.Constant, bytes / 16, 16)
                : TryMake(ofWords, bytes / 4, 4);
            return buffers[buffer] != null;
        }

        public void Destroy(int buffer)
        {
            GraphicsBuffer old;
            if (buffers.TryGetValue(buffer, out old))
                retired.Add(old);
            buffers.Remove(buffer);
        }

        public void DestroyAll()
        {
            retired.AddRange(buffers.Values);
            buffers.Clear();
        }

        public void Upload(int buffer, int firstWord, int[] words, int count) =>
            Commands.SetBufferData(buffers[buffer], words, 0, firstWord, count);

        public void Dispatch(int kernel, int[] bindings, int[] constants, int groupsX, int groupsY, int groupsZ)
        {
            ComputeShader shader = kernels[kernel];
            for (int i = 0; i < bindings.Length; i++)
            {
                GraphicsBuffer buffer = bindings[i] == Api.MOTE_BUFFER_PICTURE ? Picture : buffers[bindings[i]];
                if (bindings[i] == Api.MOTE_BUFFER_UNIFORM)
                    Commands.SetComputeConstantBufferParam(shader, BindingIds[i], buffer, 0, buffer.count * buffer.stride);
                else
                    Commands.SetComputeBufferParam(shader, 0, BindingIds[i], buffer);
            }
            Commands.SetComputeIntParams(shader, ConstantsId, constants);
            Commands.DispatchCompute(shader, 0, groupsX, groupsY, groupsZ);
        }
    }
}
