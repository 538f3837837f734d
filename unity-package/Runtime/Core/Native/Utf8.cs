using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using System.Text;

namespace Mote.Native
{
    /// <summary>Holds text for the library until it is disposed. Default marshalling is not UTF-8 on Windows.</summary>
    internal sealed unsafe class Utf8 : IDisposable
    {
        readonly List<IntPtr> blocks = new List<IntPtr>();

        public static string Read(byte* text)
        {
            int length = 0;
            while (text != null && text[length] != 0)
                length++;
            return length == 0 ? "" : Encoding.UTF8.GetString(text, length);
        }

        public byte* Add(string text)
        {
            if (text == null)
                return null;
            byte[] bytes = Encoding.UTF8.GetBytes(text + "\0");
            IntPtr block = Allocate(bytes.Length);
            Marshal.Copy(bytes, 0, block, bytes.Length);
            return (byte*)block;
        }

        public byte** Add(string[] texts)
        {
            var array = (byte**)Allocate((texts.Length + 1) * sizeof(byte*));
            for (int i = 0; i < texts.Length; i++)
                array[i] = Add(texts[i]);
            return array;
        }

        public void Dispose()
        {
            foreach (IntPtr block in blocks)
                Marshal.FreeHGlobal(block);
            blocks.Clear();
        }

        IntPtr Allocate(int bytes)
        {
            blocks.Add(Marshal.AllocHGlobal(bytes));
            return blocks[blocks.Count - 1];
        }
    }
}
