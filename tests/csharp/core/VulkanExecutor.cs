using System;
using System.Collections.Generic;
using System.IO;
using System.Runtime.InteropServices;
using System.Text;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>Stands in for Unity's compute API: tests/c/support/replay.h, with the package's compiled .compute files.</summary>
    sealed unsafe class VulkanExecutor : IPlanExecutor, IDisposable
    {
        const string Replay = "replay";

        public readonly HashSet<int> KernelsRun = new HashSet<int>();
        readonly Dictionary<int, KernelSource> sources = new Dictionary<int, KernelSource>();

        public VulkanExecutor()
        {
            replay_open();
            for (uint i = 0; i < Api.mote_kernel_count(); i++)
            {
                string name = Utf8.Read(Library.Kernel(i).name);
                Load((int)i, name);
                sources[(int)i] = new KernelSource(name);
            }
        }

        public static void* Bytes(int buffer) => replay_bytes(buffer);

        public void Load(int kernel, string name)
        {
            byte[] spirv = File.ReadAllBytes(Program.InScratch("../spirv/" + name + ".spv"));
            replay_load_kernel(kernel, spirv, spirv.Length, Encoding.ASCII.GetBytes("Run\0"));
        }

        public bool Create(int buffer, int bytes)
        {
            replay_create(buffer, bytes);
            return true;
        }

        public void Destroy(int buffer) => replay_destroy(buffer);

        public void DestroyAll() => throw new NotSupportedException();

        public void Upload(int buffer, int firstWord, int[] words, int count) => replay_upload(buffer, firstWord, words, count);

        public void Dispatch(int kernel, int[] bindings, int[] constants, int groupsX, int groupsY, int groupsZ)
        {
            if (sources.ContainsKey(kernel))
                sources[kernel].CheckKinds(bindings);
            var command = new MoteCommand { kernel = (uint)kernel };
            Marshal.Copy(bindings, 0, (IntPtr)command.bindings, 8);
            Marshal.Copy(constants, 0, (IntPtr)command.constants, 4);
            Marshal.Copy(new[] { groupsX, groupsY, groupsZ }, 0, (IntPtr)command.groups, 3);
            replay_dispatch(&command);
            KernelsRun.Add(kernel);
        }

        public void Dispose() => replay_close();

        [DllImport(Replay)] static extern void replay_open();
        [DllImport(Replay)] static extern void replay_close();
        [DllImport(Replay)] static extern void replay_load_kernel(int kernel, byte[] spirv, long bytes, byte[] entry);
        [DllImport(Replay)] static extern void replay_create(int buffer, long bytes);
        [DllImport(Replay)] static extern void replay_destroy(int buffer);
        [DllImport(Replay)] static extern void replay_upload(int buffer, int firstWord, int[] words, int count);
        [DllImport(Replay)] static extern void replay_dispatch(MoteCommand* command);
        [DllImport(Replay)] static extern void* replay_bytes(int buffer);
    }
}
